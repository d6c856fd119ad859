//! The simulator's sideways scatter.

use tandem_cell::{Launch, Part, PartFile};
use tandem_record::journal::Told;
use tandem_record::{Event, Xyz};

use crate::rig::*;

fn centers(body: &str, part: &str) -> Vec<Xyz> {
    let mut launch = Launch::new(job(&program(&format!("{PROBE}{body}")), "", ""));
    launch.simulate(PartFile::read("part.toml", part.as_bytes()).unwrap());
    let (sender, centers) = crossbeam_channel::unbounded();
    let job = tandem_cell::launch(launch, move |told| {
        if let Told::Event(Event::Hit(hit)) = told {
            sender.send(hit.center).unwrap();
        }
        Ok(())
    });
    job.wait();
    centers.try_iter().collect()
}

fn repeated(times: usize, body: &str) -> String {
    format!("DECL/INTGR,N\nDO/N,1,{times}\n{body}ENDDO\n")
}

#[test]
fn it_is_normal_in_both_directions_across_the_touch_and_apart_from_the_noise() {
    let body = repeated(1000, &point("A", [0.0, 0.0, -2.0]));
    let found = centers(&body, "scatter = 0.05\nnoise = 0.05\n");
    assert_eq!(found.len(), 1000);
    let mean = |of: &dyn Fn(Xyz) -> f64| found.iter().map(|at| of(at.map(|mm| mm / 0.05))).sum::<f64>() / 1000.0;
    // Each bound is four standard errors.
    for axis in 0..3 {
        assert!(mean(&|at| at[axis]).abs() < 0.13);
        assert!((mean(&|at| at[axis].powi(2)) - 1.0).abs() < 0.18);
        assert!((mean(&|at| f64::from(at[axis].abs() < 1.0)) - 0.683).abs() < 0.06);
        assert!(mean(&|at| at[axis] * at[(axis + 1) % 3]).abs() < 0.13);
    }
    for (scattered, straight) in found.iter().zip(centers(&body, "noise = 0.05\n")) {
        assert_near(scattered[2], straight[2]);
    }
}

#[test]
fn the_ball_still_rests_on_a_bore_and_the_seed_says_where() {
    let body = repeated(10, &bore("B", [0.0; 3], 20.0));
    let part = |seed: u32| format!("seed = {seed}\nscatter = 0.3\n[feature.B]\nsize = 0.2\n");
    let found = centers(&body, &part(1));
    assert_eq!(found.len(), 40);
    for [x, y, z] in &found {
        assert_near(x.hypot(*y), 8.1);
        assert!(x * y != 0.0 && *z != 0.0);
    }
    assert_eq!(found, centers(&body, &part(1)));
    assert_ne!(found, centers(&body, &part(2)));
}

#[test]
fn a_file_without_it_is_the_released_part() {
    let (body, part) = (bore("B", [0.0; 3], 20.0), "seed = 3\nnoise = 0.01\n[feature.B]\nshift = [0.1, 0.2, 0]\n");
    let released = run(&program(&format!("{PROBE}{body}")), "", part).completes();
    assert_eq!(centers(&body, part), released.hits.iter().map(|hit| hit.center).collect::<Vec<_>>());
    assert_eq!(PartFile::read("", b"").unwrap().part, Part::default());
    for wrong in ["scatter = -1", "scatter = nan", "scater = 1", "noise = -1", "pose.shift = [1, 2, 3, 4]"] {
        let errors = PartFile::read("part.toml", format!("seed = 1\n{wrong}\n").as_bytes()).unwrap_err();
        assert_eq!(errors[0].line, Some(2), "{wrong}");
    }
}
