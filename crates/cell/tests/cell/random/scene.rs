//! A random cell, program and part, all from one seed.

use std::fmt::Write;
use std::ops::RangeInclusive;

use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};

pub(crate) const CLEARANCE: f64 = 20.0;
pub(crate) const RAM_LENGTH: f64 = 1500.0;
pub(crate) const STYLUS_LENGTH: f64 = 80.0;
const HOME_SPACING: f64 = 700.0;

/// A carriage's body. It starts with the first of its two sensors, and each change is to the other.
pub(crate) struct Arm {
    pub(crate) name: String,
    pub(crate) home: [f64; 3],
    pub(crate) ram: [f64; 3],
    pub(crate) ram_radius: f64,
    pub(crate) speed: f64,
    pub(crate) accel: f64,
    /// Each sensor's radius, and how far its tip is from the ram along X.
    pub(crate) sensors: [(f64, f64); 2],
}

/// The lines that a carriage executes while it holds a zone.
pub(crate) struct Visit {
    pub(crate) zone: usize,
    pub(crate) arm: usize,
    pub(crate) lines: RangeInclusive<u32>,
}

pub(crate) struct Scene {
    pub(crate) arms: Vec<Arm>,
    pub(crate) visits: Vec<Visit>,
    pub(crate) cell: String,
    pub(crate) program: String,
    pub(crate) part: String,
    /// A part file with the pauses alone: a perfect part, and no interrupt that would take a carriage off its path.
    pub(crate) pauses: String,
    /// The features that no touch will find.
    pub(crate) missing: Vec<String>,
    rng: ChaCha8Rng,
    /// How far along X from its home a carriage goes.
    reach: f64,
    /// The share of excursions that take a zone.
    care: f64,
    features: usize,
}

impl Scene {
    pub(crate) fn new(seed: u64) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let (reach, care) =
            ([250.0, 450.0, 450.0, 900.0][rng.random_range(0..4)], [0.0, 0.5, 1.0][rng.random_range(0..3)]);
        let mut scene = Self {
            arms: vec![],
            visits: vec![],
            cell: format!("name = \"random\"\nclearance = {CLEARANCE}\n"),
            program: "DMISMN/'random',05.2\nFILNAM/'random',05.2\nUNITS/MM,ANGDEC\nDECPL/ALL,9\n".into(),
            part: format!("seed = {seed}\nnoise = 0.002\n"),
            pauses: String::new(),
            missing: vec![],
            rng,
            reach,
            care,
            features: 0,
        };
        for place in 0..scene.rng.random_range(2..=8) {
            scene.add_arm(place);
        }
        scene.write_program();
        scene.script_inputs();
        scene
    }

    fn between(&mut self, low: f64, high: f64) -> f64 {
        self.rng.random_range(low..high).round()
    }

    fn say(&mut self, statements: &str) {
        self.program.push_str(statements);
        self.program.push('\n');
    }

    fn line(&self) -> u32 {
        self.program.lines().count() as u32
    }

    fn add_arm(&mut self, place: usize) {
        let ram = [[0.0, 0.0, -1.0], [0.0, 0.0, -1.0], [0.0, 1.0, 0.0], [0.0, -1.0, 0.0]][self.rng.random_range(0..4)];
        let mut arm = Arm {
            name: format!("ARM{}", place + 1),
            home: [HOME_SPACING * place as f64, 0.0, 150.0],
            ram,
            ram_radius: self.between(20.0, 60.0),
            speed: 0.0,
            accel: 0.0,
            sensors: [(2.0, 0.0), (self.between(3.0, 6.0), self.between(-60.0, 60.0))],
        };
        let (speed, accel, touch_speed) =
            (self.between(50.0, 900.0), self.between(200.0, 4000.0), self.between(2.0, 30.0));
        (arm.speed, arm.accel) = (speed, accel);
        let Arm { name, home, ram_radius, .. } = &arm;
        writeln!(
            self.cell,
            "[[carriage]]\nname = \"{name}\"\nhome = {home:?}\nram = {ram:?}\nram_radius = {ram_radius}\n\
             ram_length = {RAM_LENGTH}\nstylus_length = {STYLUS_LENGTH}\nspeed = {speed}\naccel = {accel}\n\
             touch_speed = {touch_speed}\nchange_time = 1"
        )
        .unwrap();
        self.arms.push(arm);
    }

    fn write_program(&mut self) {
        let count = self.arms.len();
        self.say("SNSET/APPRCH,3\nSNSET/RETRCT,4\nSNSET/SEARCH,8\nM(REST)=MACRO\nDMESW/DELAY,0.3\nENDMAC");
        (1..=count).for_each(|n| self.say(&format!("CR(ARM{n})=CRGDEF")));
        (0..=count).for_each(|zone| self.say(&format!("CZ(Z{zone})=CZONE")));
        self.say("DMESW/COMAND,'SETINT(CURTAIN,REST,LIFTFAST=30)'");
        for arm in 0..count {
            self.say(&format!("CRSLCT/CR(ARM{})", arm + 1));
            for (sensor, (radius, sideways)) in self.arms[arm].sensors.into_iter().enumerate() {
                self.say(&format!("S(P{sensor})=SNSDEF/PROBE,FIXED,CART,{sideways},0,0,0,0,-1,{}", 2.0 * radius));
            }
            self.say("SNSLCT/S(P0)");
            if self.rng.random_bool(0.3) {
                self.say("FLY/15");
            }
        }
        let mut sensors = vec![0; count];
        for _ in 0..self.rng.random_range(1..=2) {
            self.say("CRSLCT/ALL\nCRMODE/SIMUL");
            self.write_phase(&mut sensors);
        }
        self.say("CRSLCT/ALL\nENDFIL");
    }

    /// Each carriage makes some excursions; two of them may meet at a marker between those.
    fn write_phase(&mut self, sensors: &mut [usize]) {
        let count = self.arms.len();
        let pair = self.rng.random_bool(0.3).then(|| self.rng.random_range(0..count - 1));
        let word = if self.rng.random_bool(0.5) { "WAITM" } else { "WAITMC" };
        for round in 0..2 {
            for (arm, sensor) in sensors.iter_mut().enumerate() {
                self.say(&format!("CRSLCT/CR(ARM{})", arm + 1));
                if self.rng.random_bool(0.75) {
                    self.write_excursion(arm, sensor);
                }
                if let Some(first) = pair.filter(|&first| round == 0 && (first == arm || first + 1 == arm)) {
                    self.say(&format!("DMESW/COMAND,'{word}(1,ARM{},ARM{})'", first + 1, first + 2));
                }
            }
        }
    }

    /// Out to one side, some touches, and home again. The zone on that side is shared with the neighbour there.
    fn write_excursion(&mut self, arm: usize, sensor: &mut usize) {
        let (home, right) = (self.arms[arm].home, self.rng.random_bool(0.5));
        let mut zones = vec![];
        if self.rng.random_bool(self.care) {
            zones.push(arm + usize::from(right));
            // Both zones, in either order, which can deadlock.
            zones.extend(self.rng.random_bool(0.15).then_some(arm + usize::from(!right)));
        }
        zones.iter().for_each(|zone| self.say(&format!("CZSLCT/CZ(Z{zone}),ON")));
        let first = self.line() + 1;
        let share = self.between(20.0, 100.0) / 100.0;
        self.say(&format!("FEDRAT/POSVEL,PCENT,{share}"));
        for _ in 0..self.rng.random_range(1..=2) {
            let x = home[0] + self.between(0.0, self.reach) * if right { 1.0 } else { -1.0 };
            let (y, z) = (self.between(-120.0, 120.0), self.between(0.0, 100.0));
            self.say(&format!("GOTO/{x},{y},{}", z + 40.0));
            if self.rng.random_bool(0.1) {
                *sensor = 1 - *sensor;
                self.say(&format!("SNSLCT/S(P{sensor})"));
            }
            self.write_feature(&format!("CART,{x},{y},{z},0,0,1"));
        }
        self.say(&format!("GOTO/{},{},{}", home[0], home[1], home[2]));
        let lines = first..=self.line();
        for zone in zones {
            self.say(&format!("CZSLCT/CZ(Z{zone}),OFF"));
            self.visits.push(Visit { zone, arm, lines: lines.clone() });
        }
    }

    fn write_feature(&mut self, at: &str) {
        self.features += 1;
        let label = format!("F{}", self.features);
        self.say(&format!(
            "F({label})=FEAT/POINT,{at}\nMEAS/POINT,F({label}),1\nPTMEAS/{at}\nENDMES\nOUTPUT/FA({label})"
        ));
        let depth = self.between(-20.0, 20.0) / 10.0;
        writeln!(self.part, "[feature.{label}]\nshift = [0, 0, {depth}]").unwrap();
        match self.rng.random_range(0..40) {
            0 => self.part.push_str("misses = 2\n"),
            1 => {
                self.part.push_str("missing = true\n");
                self.missing.push(label);
            }
            _ => {}
        }
    }

    /// DOOR pauses the job, and CURTAIN interrupts every carriage.
    fn script_inputs(&mut self) {
        for _ in 0..self.rng.random_range(0..4) {
            let name = if self.rng.random_bool(0.6) { "DOOR" } else { "CURTAIN" };
            let (at, duration) = (self.rng.random_range(0.0..15.0), self.rng.random_range(0.0..2.0));
            let input = format!("[[input]]\nname = \"{name}\"\nat = {at:.3}\nduration = {duration:.3}\n");
            self.part.push_str(&input);
            if name == "DOOR" {
                self.pauses.push_str(&input);
            }
        }
    }
}
