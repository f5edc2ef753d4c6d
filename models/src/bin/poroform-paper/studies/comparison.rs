//! CG, EG and DG on one sample, for three stiffnesses, with and without alteration.

use super::figures::{BLACK, DOTTED, chart, figure, key, keys, line, pairs, seconds};
use crate::cases::{self, METHODS, Method};
use crate::page::{Entry, Section, row};
use crate::runs::{Run, percent, side_by_side};
use poroform_kit::__private::plot::{Axis, Series};
use poroform_kit::Result;
use poroform_models::Case;

/// The bulk moduli, in GPa.
pub const MODULI: [usize; 3] = [8, 2, 1];
pub const MODULUS_NAMES: [&str; 3] = ["K = 8 GPa", "K = 2 GPa", "K = 1 GPa"];
const LAWS: [&str; 2] = ["with alteration", "without alteration"];

pub struct Sample<'a> {
    /// Starts the names of its files.
    pub prefix: &'a str,
    pub case: Case,
    pub dim: usize,
    pub mean_porosity: f64,
}

impl Sample<'_> {
    /// The case for one of the [`MODULI`], by its place.
    pub fn case(&self, modulus: usize, method: Method, end: f64) -> Case {
        method.on(&self.case).with("material.0.bulk_modulus", 1e9 * MODULI[modulus] as f64).time(1, end)
    }

    pub fn file(&self, name: &str) -> String {
        format!("{}{name}", self.prefix)
    }

    fn limit(&self, modulus: usize) -> f64 {
        cases::drained_limit(self.dim, 1e9 * MODULI[modulus] as f64, self.mean_porosity)
    }
}

/// Each method's line is thinner than the last, so that all show where they coincide.
fn nested(method: Method, pattern: usize, points: impl IntoIterator<Item = (f64, f64)>) -> Series {
    line(method, pattern, points).width([2.8, 1.8, 0.9][method as usize])
}

struct Comparison<'a> {
    sample: &'a Sample<'a>,
    end: f64,
    runs: Vec<Run>,
}

pub fn report(section: &mut Section, sample: &Sample, end: f64) -> Result<()> {
    let jobs = pairs(&pairs(&[0, 1], &[0, 1, 2]), &METHODS);
    let runs = side_by_side(&sample.file("methods"), &jobs, |&((law, modulus), method)| {
        let case = sample.case(modulus, method, end);
        Run::new(&if law == 0 { cases::altered(case) } else { case })
    })?;
    let comparison = Comparison { sample, end, runs };
    comparison.recovery(section)?;
    comparison.histories(section)?;
    comparison.tables(section)
}

impl Comparison<'_> {
    fn run(&self, law: usize, modulus: usize, method: Method) -> &Run {
        &self.runs[(3 * law + modulus) * 3 + method as usize]
    }

    fn recovery(&self, section: &mut Section) -> Result<()> {
        let mut panels = figure(3);
        for (modulus, name) in MODULUS_NAMES.into_iter().enumerate() {
            let curves = pairs(&[1, 0], &METHODS).into_iter().map(|(law, method)| {
                let history = self.run(law, modulus, method).history("recovery_factor");
                nested(method, law, [(0.0, 0.0)].into_iter().chain(history).map(|(t, rf)| (t, 100.0 * rf)))
            });
            let limit = [0.0, self.end].map(|time| (time, 100.0 * self.sample.limit(modulus)));
            let series = curves.chain([Series::new("", limit).style(BLACK, DOTTED)]);
            panels = panels.panel(name, chart(seconds(), Axis::new("Recovery factor", "%"), series));
        }
        let gap =
            |law, modulus, method| self.run(law, modulus, method).gap(self.run(law, modulus, Method::Eg));
        let others = pairs(&[1, 0], &[Method::Cg, Method::Dg]);
        let all = pairs(&[0, 1, 2], &others).into_iter().flat_map(|(k, (law, method))| gap(law, k, method));
        let axis = Axis::new("Difference from EG", "% of EG").covering(all.map(|point| point.1).chain([0.0]));
        for (modulus, name) in MODULUS_NAMES.into_iter().enumerate() {
            let series = others.iter().map(|&(law, method)| nested(method, law, gap(law, modulus, method)));
            panels = panels.panel(name, chart(seconds(), axis.clone(), series));
        }
        let panels = panels.key(keys(&METHODS, &LAWS)).key([key("drained limit", BLACK, DOTTED)]);
        let caption = "The recovery factor (RF), and its relative difference from EG's.";
        section.figure(&self.sample.file("recovery"), caption, panels)
    }

    fn histories(&self, section: &mut Section) -> Result<()> {
        let curves = |law: usize, column: &str, axis: Axis| {
            let curve = |(k, method)| nested(method, k, self.run(law, k, method).history(column));
            chart(seconds(), axis, pairs(&[0, 1, 2], &METHODS).into_iter().map(curve))
        };
        let residuals = self.runs.iter().flat_map(|run| run.history("max_mass_residual"));
        let axis =
            Axis::new("Largest mass residual", "kg/s").log(true).covering(residuals.map(|point| point.1));
        let panels = figure(2)
            .panel("Without alteration", curves(1, "max_mass_residual", axis.clone()))
            .panel("With alteration", curves(0, "max_mass_residual", axis))
            .key(keys(&METHODS, &MODULUS_NAMES));
        section.figure(&self.sample.file("mass"), "The largest imbalance of mass in any cell.", panels)?;
        let panels = figure(2)
            .panel("Permeability", curves(0, "mean_permeability", Axis::new("Mean permeability", "m²")))
            .panel("Strain", curves(0, "mean_volumetric_strain", Axis::new("Mean volumetric strain", "")))
            .key(keys(&METHODS, &MODULUS_NAMES));
        section.figure(&self.sample.file("means"), "Volume means, with alteration.", panels)
    }

    fn tables(&self, section: &mut Section) -> Result<()> {
        let mut recovery = Vec::new();
        let mut residuals = Vec::new();
        let mut histories = Vec::new();
        for (modulus, law) in pairs(&[0, 1, 2], &[1, 0]) {
            let [cg, eg, dg] = METHODS.map(|method| self.run(law, modulus, method));
            let label = row![MODULI[modulus], ["yes", "no"][law]];
            let effect = if law == 0 { eg.widest_gap(self.run(1, modulus, Method::Eg)) } else { f64::NAN };
            let finals = row![cg.recovery(), eg.recovery(), dg.recovery(), self.sample.limit(modulus)];
            let gaps =
                row![cg.widest_gap(eg), percent(cg.recovery(), eg.recovery()), dg.widest_gap(eg), effect];
            recovery.push([label.clone(), finals, gaps].concat());
            residuals.push([label.clone(), row![cg.residual(), eg.residual(), dg.residual()]].concat());
            for (method, run) in METHODS.iter().zip([cg, eg, dg]) {
                histories.extend(run.records.iter().map(|record| {
                    let values = record.values().iter().map(|&value| Entry::from(value)).collect();
                    [label.clone(), row![method.name()], values].concat()
                }));
            }
        }
        section.table(
            &self.sample.file("recovery"),
            &format!("The recovery factor at {} s, and relative differences in it.", self.end),
            "K (GPa)|alteration|CG|EG|DG|drained limit|CG - EG, largest (%)|CG - EG, final (%)|\
             DG - EG, largest (%)|effect of alteration on EG, largest (%)",
            recovery,
        )?;
        let caption = "The largest mass residual of any cell and step, in kg/s.";
        section.table(&self.sample.file("mass"), caption, "K (GPa)|alteration|CG|EG|DG", residuals)?;
        let unknowns = METHODS.map(|method| {
            let [u, p] = self.run(0, 0, method).unknowns;
            row![method.name(), u, p, u + p]
        });
        let headings = "method|displacement|pressure|total";
        section.table(&self.sample.file("unknowns"), "Unknowns.", headings, unknowns.to_vec())?;
        let headings = format!("K (GPa)|alteration|method|{}", self.runs[0].records[0].columns().join("|"));
        section.data(&self.sample.file("histories"), "Every step of every run:", &headings, histories)
    }
}
