//! A random cell, program and part, all from one seed.

use std::fmt::Write;
use std::ops::RangeInclusive;

use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};

use super::kinematics::{Arm, CLEARANCE, Probe, RAM_LENGTH, STEM_LENGTH, STYLUS_LENGTH, Setting, V, X, mix, times};

const HOME_SPACING: f64 = 700.0;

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
    has_heads: bool,
}

impl Scene {
    pub(crate) fn new(seed: u64) -> Self {
        Self::with(seed, true)
    }

    /// One whose probes are all straight and of one length, for controllers that know nothing of them.
    pub(crate) fn plain(seed: u64) -> Self {
        Self::with(seed, false)
    }

    fn with(seed: u64, has_heads: bool) -> Self {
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
            has_heads,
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
            probes: [2.0, self.between(3.0, 6.0)].map(|ball| Probe { extension: [0.0; 3], length: 50.0, ball }),
            ..Arm::default()
        };
        let equipment = if self.has_heads { self.equip(&mut arm) } else { String::new() };
        let (speed, accel, touch_speed) =
            (self.between(50.0, 900.0), self.between(200.0, 4000.0), self.between(2.0, 30.0));
        (arm.speed, arm.accel) = (speed, accel);
        let Arm { name, home, ram_radius, .. } = &arm;
        writeln!(
            self.cell,
            "[[carriage]]\nname = \"{name}\"\nhome = {home:?}\nram = {ram:?}\nram_radius = {ram_radius}\n\
             ram_length = {RAM_LENGTH}\nstylus_length = {STYLUS_LENGTH}\nspeed = {speed}\naccel = {accel}\n\
             touch_speed = {touch_speed}\n{equipment}change_time = 1"
        )
        .unwrap();
        self.arms.push(arm);
    }

    /// Gives a carriage a head, extensions, and perhaps a rail and a rack. Returns those for the cell file.
    fn equip(&mut self, arm: &mut Arm) -> String {
        (arm.head_length, arm.head_radius, arm.probe_radius) =
            (self.between(5.0, 50.0), self.between(0.0, 30.0), self.between(0.0, 10.0));
        for probe in &mut arm.probes {
            let crank = if self.rng.random_bool(0.3) { self.between(-60.0, 60.0) } else { 0.0 };
            let reach = if self.rng.random_bool(0.5) { self.between(0.0, 100.0) } else { 0.0 };
            (probe.extension, probe.length) = (mix(times(crank, X), reach, arm.ram), self.between(15.0, 70.0));
        }
        let Arm { head_radius, probe_radius, home, .. } = *arm;
        let mut keys = format!(
            "head_radius = {head_radius}\nprobe_radius = {probe_radius}\nstem_length = {STEM_LENGTH}\nindex_time = 0.5\n"
        );
        if self.rng.random_bool(0.4) {
            let (rail, width) = *arm.rail.insert((self.rng.random_range(0..2), self.between(50.0, 400.0)));
            writeln!(keys, "rail = \"R{rail}\"\nwidth = {width}").unwrap();
        }
        if self.rng.random_bool(0.5) {
            let min = mix(home, 1.0, [self.between(-self.reach, self.reach), self.between(-200.0, 200.0), -100.0]);
            let [min, max] = *arm.rack.insert([min, mix(min, 1.0, [(); 3].map(|()| self.between(0.0, 80.0)))]);
            writeln!(keys, "rack = {{ min = {min:?}, max = {max:?} }}").unwrap();
        }
        keys
    }

    fn define_sensors(&mut self, arm: usize) {
        let numbers = |v: V| v.map(|x| (x + 0.0).to_string()).join(",");
        let Arm { ram, head_length, probes, .. } = self.arms[arm];
        let (axes, along) = (numbers(times(head_length, ram)), numbers(ram));
        self.say(&format!(
            "SW(HEAD)=WRIST/ROTCEN,{axes},{along},1,0,0,ANGLE,'B',-180,180,7.5,ROTCEN,0,0,0,1,0,0,{along},ANGLE,'A',0,105,7.5,MNTLEN,0,0,0"
        ));
        let head = if self.has_heads { "SW(HEAD)," } else { "" };
        for (n, probe) in probes.into_iter().enumerate() {
            self.say(&format!("SX(X{n})=EXTENS/{}", numbers(probe.extension)));
            self.say(&format!(
                "SS(T{n})=SENSOR/PROBE,{},{along},{}",
                numbers(times(probe.length, ram)),
                2.0 * probe.ball
            ));
            self.say(&format!("S(P{n})=SNSDEF/BUILD,{head}SX(X{n}),SS(T{n})"));
        }
    }

    /// Takes the other probe, or turns the head, or both.
    fn write_selection(&mut self, arm: usize, setting: &mut Setting) {
        if !self.has_heads || self.rng.random_bool(0.4) {
            setting.probe = 1 - setting.probe;
        }
        if self.has_heads {
            (setting.b, setting.a) = (7.5 * self.between(-24.0, 24.0), 7.5 * self.between(0.0, 14.0));
            self.say(&format!("SNSLCT/S(P{}),SW(HEAD),'B',{},'A',{}", setting.probe, setting.b, setting.a));
        } else {
            self.say(&format!("SNSLCT/S(P{})", setting.probe));
        }
        let line = self.line();
        self.arms[arm].selections.push((line, *setting));
    }

    fn write_program(&mut self) {
        let count = self.arms.len();
        self.say("SNSET/APPRCH,3\nSNSET/RETRCT,4\nSNSET/SEARCH,8\nM(REST)=MACRO\nDMESW/DELAY,0.3\nENDMAC");
        (1..=count).for_each(|n| self.say(&format!("CR(ARM{n})=CRGDEF")));
        (0..=count).for_each(|zone| self.say(&format!("CZ(Z{zone})=CZONE")));
        self.say("DMESW/COMAND,'SETINT(CURTAIN,REST,LIFTFAST=30)'");
        for arm in 0..count {
            self.say(&format!("CRSLCT/CR(ARM{})", arm + 1));
            self.define_sensors(arm);
            self.say("SNSLCT/S(P0)");
            if self.rng.random_bool(0.3) {
                self.say("FLY/15");
            }
        }
        let mut sensors = vec![Setting::default(); count];
        for _ in 0..self.rng.random_range(1..=2) {
            self.say("CRSLCT/ALL\nCRMODE/SIMUL");
            self.write_phase(&mut sensors);
        }
        self.say("CRSLCT/ALL\nENDFIL");
    }

    /// Each carriage makes some excursions; two of them may meet at a marker between those.
    fn write_phase(&mut self, sensors: &mut [Setting]) {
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
    fn write_excursion(&mut self, arm: usize, sensor: &mut Setting) {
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
            if self.rng.random_bool(0.15) {
                self.write_selection(arm, sensor);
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
