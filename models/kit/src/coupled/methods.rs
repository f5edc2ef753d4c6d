//! Makes a [`Coupled`](super::Coupled) the body of a [`Model`](crate::Model).

/// Within `impl Model`, passes the state, the steps and the results on to the [`Coupled`](crate::coupled::Coupled) in a
/// field of this name.
#[macro_export]
macro_rules! coupled_methods {
    ($coupled:ident) => {
        const HAS_STEP_ERROR: bool = true;
        const IS_SECOND_ORDER: bool = true;

        fn state(&mut self) -> $crate::State<'_> {
            self.$coupled.state()
        }

        fn start(&mut self) -> $crate::Result<()> {
            self.$coupled.start()
        }

        fn restored(&mut self, position: ::poroform::TimePosition) -> $crate::Result<()> {
            self.$coupled.restored(position)
        }

        fn step(&mut self, step: ::poroform::Step) -> $crate::Result<()> {
            self.$coupled.step(step)
        }

        fn step_error(&self) -> f64 {
            self.$coupled.step_error()
        }

        fn forgets_errors(&self) -> bool {
            self.$coupled.forgets_errors()
        }

        fn accepted(&mut self, step: ::poroform::Step) -> $crate::Result<()> {
            self.$coupled.accepted(step)
        }

        fn row(&self, row: &mut $crate::Row) -> $crate::Result<()> {
            self.$coupled.row(row)
        }

        fn fields(&self, fields: &mut $crate::Fields) -> $crate::Result<()> {
            self.$coupled.fields(fields)
        }

        fn take_notices(&mut self) -> Vec<String> {
            self.$coupled.take_notices()
        }
    };
}
