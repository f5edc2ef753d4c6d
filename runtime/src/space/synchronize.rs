//! On a distributed mesh, the unknowns that a rank owns, and the exchange of their values.

use super::AnySpace;

impl AnySpace {
    /// On a distributed mesh, gives the copies of other ranks' unknowns their owners' values. It is
    /// [collective](crate::Communicator), and does nothing on other meshes.
    ///
    /// # Panics
    /// If the vector is shorter than the space.
    pub fn synchronize(&self, values: &mut [f64]) {
        let communicator = self.mesh().communicator();
        let shared = || self.parts().iter().filter_map(|part| Some((part, part.sharing.as_ref()?)));
        if communicator.size() == 1 {
            return;
        }
        let mut outgoing = vec![Vec::new(); communicator.size()];
        for (part, sharing) in shared() {
            for (words, nodes) in outgoing.iter_mut().zip(&sharing.sends) {
                words.extend(
                    nodes
                        .iter()
                        .flat_map(|&node| part.node_unknowns(node as u32))
                        .map(|unknown| values[unknown].to_bits()),
                );
            }
        }
        for (rank, words) in communicator.exchange(outgoing).unwrap_or_default().into_iter().enumerate() {
            let unknowns = shared().flat_map(|(part, sharing)| {
                sharing.receives[rank].iter().flat_map(|&node| part.node_unknowns(node))
            });
            unknowns.zip(words).for_each(|(unknown, word)| values[unknown] = f64::from_bits(word));
        }
    }

    /// The unknowns that this rank owns, in order: all of them, unless the mesh is distributed.
    pub fn own_unknowns(&self) -> impl Iterator<Item = usize> + Clone {
        self.parts().iter().flat_map(|part| {
            let is_own =
                move |&node: &u32| part.sharing.as_ref().is_none_or(|sharing| sharing.is_own[node as usize]);
            (0..part.nodes.count as u32).filter(is_own).flat_map(|node| part.node_unknowns(node))
        })
    }
}
