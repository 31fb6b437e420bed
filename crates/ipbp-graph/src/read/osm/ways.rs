//! The ways that are kept, and the arcs that they make.

use super::elements::{Position, Way};
use super::filter::Filter;
use crate::limits::MAX_WAY_POINTS;
use crate::literal::Literal;
use crate::names::Texts;
use crate::read::direction::Direction;
use crate::read::draft::{Draft, number};
use crate::read::error::{ReadError, quoted};
use crate::read::findings::counted;
use crate::read::lines::Vertex;
use crate::read::lines::measure::{Ruler, shares, to_the_millimetre};
use crate::read::money::split_currency;
use crate::read::options::ReadOptions;
use crate::read::surface::Surface;

struct Kept {
    /// Its position among all the ways of the file.
    index: u32,
    /// The end of its points.
    end: u32,
    direction: Direction,
}

pub(super) struct Ways<'a> {
    filter: Filter<'a>,
    name_tag: Option<&'a str>,
    load_tag: Option<&'a str>,
    cost_tag: Option<&'a str>,
    attribute_tag: Option<&'a str>,
    count: u32,
    kept: Vec<Kept>,
    names: Texts,
    loads: Vec<Literal>,
    costs: Vec<Literal>,
    attributes: Texts,
    /// The ids of the ways' nodes, one way after another, until they are numbered.
    ids: Vec<i64>,
}

/// The nodes of the kept ways.
pub(super) struct Nodes {
    /// Ascending.
    ids: Vec<i64>,
    positions: Vec<Position>,
    /// For each point of each way, its node's place among the ids.
    points: Vec<u32>,
}

impl Nodes {
    pub fn place(&mut self, id: i64, position: Position) {
        if let Ok(node) = self.ids.binary_search(&id) {
            self.positions[node] = position;
        }
    }

    fn vertex(&self, node: u32) -> Vertex {
        Vertex { point: self.positions[node as usize].point(), height: None }
    }
}

/// Roundabouts and motorways are one-way unless they say otherwise.
fn direction(way: &Way<'_>) -> Direction {
    let is_implied = matches!(way.tag("junction"), Some("roundabout" | "circular"))
        || way.tag("highway") == Some("motorway");
    match way.tag("oneway") {
        Some("yes" | "true" | "1") => Direction::Forward,
        Some("-1" | "reverse") => Direction::Backward,
        None if is_implied => Direction::Forward,
        _ => Direction::Both,
    }
}

impl<'a> Ways<'a> {
    pub fn new(options: &'a ReadOptions) -> Result<Self, ReadError> {
        let has_columns = options.from_column.is_some() || options.to_column.is_some();
        if has_columns || options.length_column.as_ref().is_some_and(|name| name != "geometry") {
            return Err(ReadError::new(
                "its ways are measured, and joined at their nodes, so no column gives their ends \
                 or lengths",
            ));
        }
        Ok(Self {
            filter: Filter::new(options)?,
            name_tag: options.name_column.as_deref(),
            load_tag: options.load_column.as_deref(),
            cost_tag: options.arc_cost_column.as_deref(),
            attribute_tag: options.attribute.as_deref(),
            count: 0,
            kept: Vec::new(),
            names: Texts::default(),
            loads: Vec::new(),
            costs: Vec::new(),
            attributes: Texts::default(),
            ids: Vec::new(),
        })
    }

    pub fn add(&mut self, way: &Way<'_>) -> Result<(), ReadError> {
        let index = self.count;
        self.count = self.count.saturating_add(1);
        if !self.filter.keeps(way) {
            return Ok(());
        }
        if self.ids.len() + way.nodes.len() > MAX_WAY_POINTS {
            return Err(ReadError::new(format!(
                "its ways have more than the limit of {MAX_WAY_POINTS} points"
            )));
        }
        let amount = |role: &str, key: &str| {
            let text = way.tag(key).unwrap_or_default();
            let amount = number(role, if role == "cost" { split_currency(text).0 } else { text });
            amount.map_err(|error| {
                ReadError::new(format!("the way {}, tag {}: {error}", way.id, quoted(key)))
            })
        };
        self.loads.extend(self.load_tag.map(|key| amount("load", key)).transpose()?);
        self.costs.extend(self.cost_tag.map(|key| amount("cost", key)).transpose()?);
        if let Some(value) =
            self.attribute_tag.and_then(|key| way.tag(key).or_else(|| way.tag(&key.to_lowercase())))
        {
            self.attributes.set(self.kept.len(), value);
        }
        let name =
            self.name_tag.map_or_else(|| way.tag("name").or(way.tag("ref")), |key| way.tag(key));
        self.names.set(self.kept.len(), name.unwrap_or_default());
        self.ids.extend(way.nodes.chunk_by(i64::eq).map(|repeats| repeats[0]));
        self.kept.push(Kept { index, end: self.ids.len() as u32, direction: direction(way) });
        Ok(())
    }

    pub fn number_nodes(&mut self) -> Result<Nodes, ReadError> {
        if self.kept.is_empty() {
            let cause = format!(
                "none of its {} ways has the tag {} as asked; --ways chooses others",
                self.count,
                self.filter.keys()
            );
            return Err(ReadError::new(cause));
        }
        let mut ids = self.ids.clone();
        ids.sort_unstable();
        ids.dedup();
        ids.shrink_to_fit();
        let place = |id: &i64| ids.partition_point(|other| other < id) as u32;
        let points = std::mem::take(&mut self.ids).iter().map(place).collect();
        Ok(Nodes { positions: vec![Position::MISSING; ids.len()], ids, points })
    }

    pub fn add_arcs(
        &self,
        nodes: &Nodes,
        options: &ReadOptions,
        draft: &mut Draft,
    ) -> Result<(), ReadError> {
        let mut uses = vec![0u8; nodes.ids.len()];
        nodes
            .points
            .iter()
            .for_each(|&node| uses[node as usize] = uses[node as usize].saturating_add(1));
        let ruler = Ruler::new(Surface::Degrees);
        let (mut start, mut clipped) = (0, 0);
        for (position, way) in self.kept.iter().enumerate() {
            let points =
                &nodes.points[std::mem::replace(&mut start, way.end as usize)..way.end as usize];
            let runs = points.split(|&node| nodes.positions[node as usize] == Position::MISSING);
            clipped += usize::from(runs.clone().count() > 1);
            let stretches: Vec<&[u32]> =
                runs.flat_map(|run| between_junctions(run, &uses)).collect();
            let lines: Vec<Vec<Vertex>> = stretches
                .iter()
                .map(|stretch| stretch.iter().map(|&node| nodes.vertex(node)).collect())
                .collect();
            let metres: Vec<f64> = lines.iter().map(|line| ruler.metres(line)).collect();
            let loads = self.loads.get(position).map(|&load| shares(load, &metres)).transpose()?;
            let costs = self.costs.get(position).map(|&cost| shares(cost, &metres)).transpose()?;
            costs
                .into_iter()
                .flatten()
                .take(stretches.len())
                .for_each(|cost| draft.costs.push_literal(cost));
            self.attributes
                .get(position)
                .into_iter()
                .for_each(|value| draft.attribute.set(way.index as usize, value));
            for (part, (stretch, line)) in stretches.iter().zip(&lines).enumerate() {
                let ends = [stretch[0], stretch[stretch.len() - 1]];
                let names = ends.map(|node| nodes.ids[node as usize].to_string());
                draft.next_arc_is_from(way.index as usize, (stretches.len() > 1).then_some(part));
                let is_two_way = way.direction == Direction::Both;
                let (direction, load) = (
                    if is_two_way { Direction::Forward } else { way.direction },
                    loads.as_ref().map(|loads| loads[part]),
                );
                let builder = draft.add_arc(
                    [&names[0], &names[1]],
                    direction,
                    to_the_millimetre(metres[part])?,
                    load,
                )?;
                builder.with_id(self.names.get(position).unwrap_or_default())?;
                if is_two_way {
                    builder.two_way();
                }
                if line.len() > 2 {
                    builder.with_shape(&line.iter().map(|vertex| vertex.point).collect::<Vec<_>>());
                }
                for (name, node) in names.iter().zip(ends) {
                    let id = builder.add_node(name)?;
                    builder.attributes.geometry.set_position(id, nodes.vertex(node).point);
                }
            }
        }
        let is_inside =
            |&node: &usize| uses[node] == 1 && nodes.positions[node] != Position::MISSING;
        let inner = (0..nodes.ids.len()).filter(is_inside);
        draft.inner_nodes =
            inner.map(|node| (nodes.ids[node], nodes.positions[node].point())).collect();
        let Filter { excluded, unusable, .. } = self.filter;
        (draft.findings.rows, draft.findings.left_out) =
            (self.kept.len() as u64, excluded + unusable);
        if unusable > 0 {
            draft.findings.remark(format!(
                "{} proposed, abandoned, under construction or indoors, and so left out; --ways \
                 takes any by name, such as highway=construction",
                counted(unusable, "way is", "ways are")
            ));
        }
        if !self.filter.unseen.is_empty() {
            let tags = Vec::from_iter(self.filter.unseen.iter().map(|tag| tag.join("=")));
            draft.findings.remark(format!("--ways names {}, which no way has", tags.join(", ")));
        }
        if clipped > 0 {
            draft.findings.remark(format!(
                "the extract clips {clipped} of its ways, which were kept as far as it has their \
                 nodes"
            ));
        }
        let one_way = self.kept.iter().filter(|way| way.direction != Direction::Both).count();
        if one_way > 0 && !options.undirected {
            draft.findings.remark(format!(
                "{one_way} of its {} ways are one-way; --undirected makes all two-way",
                self.kept.len()
            ));
        }
        Ok(())
    }
}

/// Cuts a run of nodes at each one that is used more than once.
fn between_junctions<'a>(run: &'a [u32], uses: &'a [u8]) -> impl Iterator<Item = &'a [u32]> {
    let cuts =
        (1..run.len()).filter(|&point| point + 1 == run.len() || uses[run[point] as usize] > 1);
    cuts.scan(0, |start, cut| Some(&run[std::mem::replace(start, cut)..=cut]))
}
