//! Parsing, printing and scaling exact numbers.

use fastrand::Rng;
use ipbp_graph::{Column, NumberError, Quantity, Rounding};

fn number(text: &str) -> Quantity {
    text.parse().unwrap()
}

#[test]
fn every_written_form_has_its_exact_value() {
    let forms = [
        ("12", "12"),
        (" +012.50 ", "12.5"),
        (".5", "0.5"),
        ("5.", "5"),
        ("-0.0", "0"),
        ("1.49999e+006", "1499990"),
        ("2.85319609043710000000E-19", "0.00000000000000000028531960904371"),
        ("0e999999999999", "0"),
        ("4/6", "2/3"),
        ("1.5 / 4", "0.375"),
        ("0.30000000000000004", "0.30000000000000004"),
    ];
    for (written, exact) in forms {
        assert_eq!(number(written).to_string(), exact);
        assert_eq!(Quantity::from_exact(exact), Ok(number(written)));
    }
    assert_eq!(format!("{:.3}|{:>6.1}", number("2/3"), number("1.96")), "0.667|     2");
    assert_eq!(Quantity::try_from(0.1), Ok(number("1/10")));
}

#[test]
fn what_is_not_a_number_says_why() {
    use NumberError::*;
    let too_long = "1".repeat(39);
    let faults = [
        ("", Malformed),
        (".", Malformed),
        ("1,5", Malformed),
        ("1e", Malformed),
        ("NaN", Malformed),
        ("1/2/3", Malformed),
        ("--1", Malformed),
        ("-0.2", Negative),
        ("1/0", ZeroDenominator),
        ("1e101", OutOfRange),
        ("1e-99999999999", OutOfRange),
        (&too_long, TooManyDigits),
        ("1/99999999999999999999", TooManyDigits),
    ];
    for (written, error) in faults {
        assert_eq!(written.parse::<Quantity>(), Err(error), "{written}");
    }
    assert_eq!(Quantity::try_from(f64::INFINITY), Err(Malformed));
}

#[test]
fn a_column_keeps_each_value_and_gauges_it_exactly() {
    let mut rng = Rng::with_seed(1);
    let random = |rng: &mut Rng| {
        number(&match rng.u8(..20) {
            0 => format!("{}e{}", rng.u128(..1 << 100), rng.i8(-60..30)),
            1..6 => format!("{}/{}", rng.u32(..), rng.u16(1..)),
            6..9 => "0".to_owned(),
            _ => format!("{}.{}", rng.u16(..), rng.u8(..)),
        })
    };
    let (mut compact, mut wide) = (0, 0);
    for _ in 0..2000 {
        let (values, mut column): (Vec<_>, _) =
            ((0..rng.u8(..9)).map(|_| random(&mut rng)).collect(), Column::default());
        values.iter().for_each(|value| column.push(value).unwrap());
        *(if column.step().is_some() { &mut compact } else { &mut wide }) += 1;
        assert_eq!(column.largest(), values.iter().max().cloned().unwrap_or_default());
        assert_eq!(
            values.iter().cloned().sum::<Quantity>(),
            values.iter().fold(0.into(), |sum, value| &sum + value)
        );

        let (factor, offset) = if rng.bool() {
            (random(&mut rng), random(&mut rng))
        } else {
            (Quantity::common_denominator(&values), 3.into())
        };
        let [down, up] =
            [Rounding::Down, Rounding::Up].map(|rounding| column.gauge(&factor, &offset, rounding));
        for (index, value) in values.iter().enumerate() {
            let scaled = if value.is_zero() { value.clone() } else { &(value * &factor) + &offset };
            assert_eq!(column.get(index).as_ref(), Some(value));
            assert_eq!(
                [down.get(index), up.get(index)],
                [scaled.floor(), scaled.ceil()].map(|whole| whole.unwrap_or(u64::MAX))
            );
        }
    }
    assert!(compact > 300 && wide > 300);
}
