//! A plan with the look-ups that every report needs.

use std::collections::HashMap;

use ipbp_core::{Network, Quantity, Step};

use crate::input::NetworkInput;
use crate::plan::file::{Arc, Bin, PieceEntry, PlanFile};

pub struct View<'a> {
    pub plan: &'a PlanFile,
    pub input: Option<&'a NetworkInput>,
    pub network: Option<&'a Network>,
    /// The path. It is empty for a cut list.
    pub arcs: &'a [Arc],
    position_of: HashMap<(usize, Option<usize>), usize>,
    /// The numbers of each arc's bins, from 1, by its position on the path.
    pub bins_of: Vec<Vec<usize>>,
}

impl<'a> View<'a> {
    pub fn new(plan: &'a PlanFile, input: Option<&'a NetworkInput>) -> Self {
        let network = input.map(NetworkInput::network);
        let arcs = plan.path.as_ref().map_or(&[][..], |path| &path.arcs);
        let position_of: HashMap<_, _> = arcs
            .iter()
            .enumerate()
            .map(|(position, arc)| ((arc.index, arc.part), position))
            .collect();
        let mut bins_of = vec![Vec::new(); arcs.len()];
        for (number, bin) in (1..).zip(plan.all_bins()) {
            bin.items
                .iter()
                .filter_map(|piece| position_of.get(&(piece.arc?, piece.part)))
                .for_each(|&position| bins_of[position].push(number));
        }
        Self { plan, input, network, arcs, position_of, bins_of }
    }

    /// The place of a piece's arc on the path.
    pub fn position(&self, piece: &PieceEntry) -> Option<usize> {
        self.position_of.get(&(piece.arc?, piece.part)).copied()
    }

    pub fn arc_of(&self, piece: &PieceEntry) -> Option<&'a Arc> {
        Some(&self.arcs[self.position(piece)?])
    }

    /// Whether some arcs are parts of what the file has as one line.
    pub fn has_parts(&self) -> bool {
        self.arcs.iter().any(|arc| arc.part.is_some())
    }

    pub fn load(&self, amount: &Quantity) -> String {
        self.plan.query.load(amount)
    }

    /// A node's name, with its label if it has one.
    pub fn node(&self, name: &str) -> String {
        let label = self.network.and_then(|network| network.node_label(network.node(name)?));
        label.map_or_else(|| name.to_owned(), |label| format!("{name} ({label})"))
    }

    /// What a piece is called. It is empty for an item with no name.
    pub fn label(&self, piece: &PieceEntry) -> String {
        match self.arc_of(piece) {
            Some(arc) => arc.id.clone().unwrap_or_else(|| format!("{} → {}", arc.from, arc.to)),
            None => piece.name.clone().unwrap_or_default(),
        }
    }

    /// The line that an arc of the path follows, if the network has coordinates for it.
    pub fn line(&self, arc: &Arc) -> Option<Vec<[f64; 2]>> {
        let network = self.network?;
        network.line(Step {
            arc: self.input?.file.arc_from(arc.index, arc.part)?,
            from: network.node(&arc.from)?,
            to: network.node(&arc.to)?,
        })
    }

    /// Each entry of a bin, with the offset at which its first piece starts.
    pub fn offsets(&self, bin: &'a Bin) -> impl Iterator<Item = (&'a PieceEntry, Quantity)> {
        let kerf = &self.plan.query.kerf.0;
        bin.items.iter().scan(Quantity::default(), move |offset, piece| {
            let next = &*offset + &(&(piece.amount() + kerf) * &piece.times().into());
            Some((piece, std::mem::replace(offset, next)))
        })
    }

    /// The share of the bins' capacity that the pieces take, in percent.
    pub fn use_of_capacity(&self) -> f64 {
        let load: f64 =
            self.plan.all_bins().iter().map(|bin| bin.load.0.to_f64() * bin.times() as f64).sum();
        100.0 * load
            / (self.plan.query.capacity.0.to_f64() * self.plan.bin_count.unwrap_or(0).max(1) as f64)
    }
}

/// A colour for each bin. Stepping the hue by the golden angle keeps neighbours apart.
pub fn bin_colour(number: usize) -> String {
    let (hue, depth) =
        ((210.0 + 137.508 * (number - 1) as f64) % 360.0, [0.42, 0.33, 0.48][(number - 1) / 8 % 3]);
    let channel = |shift: f64| {
        let turn = (shift + hue / 30.0) % 12.0;
        (255.0 * depth * (1.0 - 0.68 * (turn - 3.0).min(9.0 - turn).clamp(-1.0, 1.0))) as u8
    };
    format!("#{:02x}{:02x}{:02x}", channel(0.0), channel(8.0), channel(4.0))
}
