//! OpenStreetMap, GeoPackage and shapefiles, on one invented village in each format.

use std::path::PathBuf;

use fastrand::Rng;
use ipbp_graph::read::{Input, NetworkFile, ReadOptions, read_network};

use crate::support::{arcs, assert_notice, assert_refused, gzip, read, read_with};

const FILES: [&str; 4] = ["village.osm", "village.osm.pbf", "village.gpkg", "village.shp.zip"];

fn path(name: &str) -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../../fixtures/stored/v2").join(name)
}

fn bytes(name: &str) -> Vec<u8> {
    std::fs::read(path(name)).unwrap()
}

fn from_disk(name: &str) -> NetworkFile {
    let options = ReadOptions::default();
    read_network(Input::open(path(name), &options).unwrap(), &options).unwrap()
}

#[test]
fn ways_are_split_at_shared_nodes_and_keep_their_directions_and_names() {
    let file = from_disk("village.osm");
    let ends: Vec<_> =
        arcs(&file).split(", ").map(|arc| arc.split(' ').next().unwrap().to_owned()).collect();
    assert_eq!(
        ends.join(" "),
        "1=2 2=3 3=4 4=5 5=6 2=8 8=9 9=10 10=11 11=17 3>8 8>16 4=9 6=11 3=6 5>10"
    );
    assert_eq!((file.network.arc_id(15), file.origin_of(6)), (Some("Bäckerweg"), (1, Some(1))));
    assert_notice(&file, "clips 1 of its ways");
    assert!(file.credit.unwrap().contains("OpenStreetMap contributors"));
    for other in [
        from_disk("village.osm.pbf"),
        read("-", bytes("village.osm.pbf")),
        read("-", gzip(&bytes("village.osm"))),
    ] {
        assert_eq!(arcs(&other), arcs(&file));
    }
}

#[test]
fn other_ways_can_be_asked_for() {
    let with = |ways: &str| {
        read_with("v.osm", bytes("village.osm"), |options| options.ways = Some(ways.to_owned()))
    };
    assert_eq!(with("waterway").unwrap().network.arc_count(), 1);
    assert_eq!(with("highway=track, footway").unwrap().network.arc_count(), 2);
    assert!(with("railway").unwrap_err().cause().contains("none of its 8 ways"));
}

#[test]
fn layers_on_a_grid_or_in_mercator_have_the_lengths_of_the_ways() {
    let total =
        |file: &NetworkFile| file.network.lengths().sum(0..file.network.arc_count()).to_f64();
    let ways = from_disk("village.osm");
    let in_layer = |name: &str, layer: &str| {
        read_with("-", bytes(name), |options| options.layer = Some(layer.to_owned())).unwrap()
    };
    for file in [
        from_disk("village.gpkg"),
        in_layer("village.shp.zip", "roads"),
        in_layer("village.shp.zip", "feet"),
        in_layer("village.shp.zip", "mercator"),
        from_disk("village.shp"),
    ] {
        assert_eq!(file.network.arc_count(), ways.network.arc_count());
        assert!((total(&file) / total(&ways) - 1.0).abs() < 0.001, "{}", total(&file));
        assert!(file.reference_system.is_some());
    }
    let named = read_with("-", bytes("village.gpkg"), |options| {
        options.name_column = Some("name".to_owned())
    });
    assert_eq!(named.unwrap().network.arc_id(15), Some("Bäckerweg"));
    assert_refused(
        "v.zip",
        bytes("village.shp.zip"),
        None,
        &["\"feet\", \"mercator\", \"roads\"", "--layer"],
    );
}

#[test]
fn a_file_that_is_cut_short_is_refused() {
    for name in FILES.into_iter().chain(["village.shp"]) {
        let whole = bytes(name);
        for kept in [whole.len() / 2, whole.len() * 9 / 10] {
            assert!(read_with(name, &whole[..kept], |_| ()).is_err(), "{name}, {kept} bytes");
        }
    }
    let text = String::from_utf8(bytes("village.osm")).unwrap();
    assert_refused("v.osm", text.replacen("lat=\"50", "lat=\"95", 1), Some(4), &["not on earth"]);
}

/// A panic or an overflow fails the test, and a hang never ends it.
#[test]
fn a_mutated_map_is_read_or_refused() {
    let rounds = 600 * std::env::var("IPBP_TEST_SCALE").map_or(1, |scale| scale.parse().unwrap());
    let (mut rng, mut outcomes) = (Rng::with_seed(1), [0; 2]);
    let folder = tempfile::tempdir().unwrap();
    for name in FILES.into_iter().chain(["village.shp", "village.dbf", "village.prj"]) {
        let (whole, is_loose) = (bytes(name), !FILES.contains(&name));
        for loose in ["village.shp", "village.dbf", "village.prj"] {
            std::fs::write(folder.path().join(loose), bytes(loose)).unwrap();
        }
        // Most of a database's pages are zeros that nothing reads.
        let used: Vec<usize> = (0..whole.len())
            .filter(|&at| whole[at.saturating_sub(3)..=at].iter().any(|&byte| byte > 0))
            .collect();
        for _ in 0..rounds {
            let mut changed = whole.clone();
            for _ in 0..rng.u8(1..4) {
                changed[used[rng.usize(..used.len())]] =
                    [0, 1, 0x7f, 0xff, rng.u8(..)][rng.usize(..5)];
            }
            std::fs::write(folder.path().join(name), changed).unwrap();
            let mut options = ReadOptions::default();
            options.layer = Some("roads".to_owned());
            let input = Input::open(
                folder.path().join(if is_loose { "village.shp" } else { name }),
                &options,
            );
            outcomes[usize::from(input.and_then(|input| read_network(input, &options)).is_ok())] +=
                1;
        }
    }
    assert!(outcomes.iter().all(|&count| count > rounds / 2), "{outcomes:?}");
}
