//! From each statement to its handler.

use tandem_dmis::statement::Const;
use tandem_dmis::{Kind, Placement};

use super::carriages::{self, Zone};
use super::{Context, Outcome};
use crate::dialog::{messages, prompts};
use crate::language::{calls, flow, queries, recovery, settings, software, variables};
use crate::output::{devices, quality, report, results};
use crate::{construction, features, measurement, motion, scanning, sensors};
use crate::{frames, tolerances};

pub(super) async fn execute(cx: &mut Context, kind: &Kind) -> Outcome {
    if cx.job.has_lanes {
        match kind.placement() {
            Placement::Common => carriages::require_common(cx)?,
            Placement::Carriage => carriages::require_carriage(cx)?,
            Placement::Anywhere => {}
        }
    }
    measurement::read_for(cx, kind).await?;
    match kind {
        // Program structure and flow
        Kind::Dmismn(_) | Kind::Includ { .. } | Kind::Xtern | Kind::Extfil { .. } | Kind::Endxtn => Ok(()),
        Kind::JumpTarget(_) | Kind::Endif | Kind::Endsel | Kind::Case(_) | Kind::Dftcas => Ok(()),
        Kind::Dmismd(_) | Kind::Psthru(_) | Kind::Dmis(_) => cx.echo(),
        Kind::Filnam { .. } => report::name_file(cx),
        Kind::Endfil => {
            tolerances::require_ended(cx)?;
            calls::end_unit(cx).await
        }
        Kind::If(condition) => flow::branch(cx, condition),
        Kind::Else | Kind::Endcas => flow::leave_branch(cx),
        Kind::Select(value) => flow::select(cx, value),
        Kind::Do(statement) => flow::begin_loop(cx, statement),
        Kind::Enddo => flow::end_loop(cx),
        Kind::Jumpto(target) => cx.jump(target),
        Kind::Macro(statement) => calls::define_macro(cx, statement),
        Kind::Endmac => calls::leave(cx),
        Kind::Call(call) => calls::call(cx, call).await,
        Kind::Error(statement) => recovery::set_handler(cx, statement),
        Kind::Resume(resume) => recovery::resume(cx, resume),
        Kind::Badtst(switch) => recovery::set_polling(cx, switch.is_on()),
        Kind::Verbatim(line) => settings::pass_over(cx, &line.0),
        Kind::Dmesw(statement) => software::execute(cx, statement).await,
        Kind::Dmehw(statement) => settings::hardware(cx, statement),
        Kind::Pause => messages::hold(cx).await,
        Kind::Push(groups) => settings::push(cx, groups),
        Kind::Pop(groups) => settings::pop(cx, groups),

        // Variables
        Kind::Decl(decl) => variables::declare(cx, decl),
        Kind::Assign { variable, value } => cx.assign(variable, cx.value(value)?),
        Kind::Obtain(obtain) => queries::obtain(cx, obtain),
        Kind::Value(statement) => queries::value(cx, statement).await,
        Kind::Prompt(prompt) => prompts::prompt(cx, prompt).await,

        // Settings
        Kind::Units(units) => settings::units(cx, units),
        Kind::Decpl(places) => settings::decimals(cx, places),
        Kind::Wkplan(plane) => settings::work_plane(cx, *plane),
        Kind::Mode(mode) => settings::mode(cx, *mode),

        // Features
        Kind::Feat(feat) => features::define(cx, feat),
        Kind::Geom(geom) => crate::cad::geom(cx, geom),
        Kind::Bound { subject, planes } if subject.kind == tandem_dmis::LabelKind::F => {
            features::bound(cx, subject, planes)
        }
        Kind::Const(statement) => match &**statement {
            Const::Feature { shape, label, method } => construction::construct(cx, *shape, label, method).await,
            Const::SoftGauge { label, features } => tolerances::soft_gauge(cx, label, features),
            Const::SoftPart { label, features } => tolerances::soft_part(cx, label, features),
        },
        Kind::Xtract { feature, from } => construction::xtract(cx, feature, from).await,
        Kind::Meas(meas) => measurement::meas(cx, meas),
        Kind::Rmeas(rmeas) => measurement::rmeas(cx, rmeas).await,
        Kind::Ptmeas(ptmeas) => measurement::ptmeas(cx, ptmeas).await,
        Kind::Endmes => measurement::endmes(cx).await,
        Kind::Geoalg(geoalg) => measurement::geoalg(cx, geoalg),
        Kind::Prcomp(switch) => measurement::prcomp(cx, switch.is_on()),
        Kind::Ptbuff(switch) => measurement::ptbuff(cx, switch.is_on()),
        Kind::Tecomp(tecomp) => measurement::tecomp(cx, tecomp).await,

        // Coordinate systems
        Kind::Datdef(statement) => frames::datdef(cx, statement),
        Kind::Dattrgdef { features, target } => frames::dattrgdef(cx, features, target),
        Kind::Datset(statement) => frames::datset(cx, statement),
        Kind::Rotate(statement) => frames::rotate(cx, statement),
        Kind::Trans(statement) => frames::trans(cx, statement),
        Kind::Locate(statement) => frames::locate(cx, statement),
        Kind::Matdef(statement) => frames::matdef(cx, statement),
        Kind::Iterat(statement) => frames::iterat(cx, statement),
        Kind::Equate(statement) => frames::equate(cx, statement),
        Kind::Save(statement) => frames::save(cx, statement),
        Kind::Recall(statement) => frames::recall(cx, statement),
        Kind::Delete(statement) => frames::delete(cx, statement),

        // Tolerances
        Kind::Tol(statement) => tolerances::define(cx, statement),
        Kind::Bound { subject, planes } => tolerances::bound(cx, subject, planes),
        Kind::Eval(eval) => results::eval(cx, eval).await,
        Kind::Simreqt { label, .. } => tolerances::begin(cx, label),
        Kind::Endsimreqt => tolerances::end(cx).await,
        Kind::Uncertalg(statement) => tolerances::define_algorithm(cx, statement),
        Kind::Cnfrmrul(statement) => tolerances::define_rule(cx, statement),
        Kind::Uncertset(statement) => tolerances::uncertset(cx, statement),

        // Reports and quality information
        Kind::Output(output) => results::output(cx, output).await,
        Kind::Keychar(keychar) => report::define_key_characteristic(cx, keychar),
        Kind::Report(statement) => report::define(cx, statement),
        Kind::Vform { label, items } => report::define_format(cx, label, items),
        // A job's output is always recorded whole, so there is nothing to switch.
        Kind::Disply(_) => Ok(()),
        Kind::Text(message) => messages::text(cx, message).await,
        Kind::Clmpid { .. }
        | Kind::Clmpsn { .. }
        | Kind::Dmeid { .. }
        | Kind::Dmeswi { .. }
        | Kind::Dmeswv { .. }
        | Kind::Fixtid { .. }
        | Kind::Fixtsn { .. }
        | Kind::Lotid { .. }
        | Kind::Mfgdev { .. }
        | Kind::Operid { .. }
        | Kind::Partid { .. }
        | Kind::Partrv { .. }
        | Kind::Partsn { .. }
        | Kind::Planid { .. }
        | Kind::Prevop { .. }
        | Kind::Procid { .. }
        | Kind::Qisdef(_) => quality::identify(cx),
        Kind::Tooldf(_) | Kind::Cutcom(_) => quality::adjust(cx),

        // Devices and storage
        Kind::Device { label, device, name } => devices::define(cx, label, *device, name),
        Kind::Open(open) => devices::open(cx, open),
        Kind::Close { device, disposal } => devices::close(cx, device, *disposal),
        Kind::Read { device, fields } => devices::read(cx, device, fields).await,
        Kind::Write { device, fields } => devices::write(cx, device, fields),

        // Motion
        Kind::Goto(goto) => motion::goto(cx, goto).await,
        Kind::Gotarg(target) => motion::begin_sequence(cx, target),
        Kind::Endgo => motion::end_sequence(cx),
        Kind::Gohome => motion::go_home(cx).await,
        Kind::From(home) => motion::set_home(cx, home),
        Kind::Rapid(share) => motion::rapid(cx, share),
        Kind::Fly(fly) => motion::fly(cx, fly),
        Kind::Finpos(switch) => motion::finpos(cx, switch.is_on()),
        Kind::Croscl(switch) => motion::croscl(cx, switch.is_on()),
        Kind::Fedrat { motion, rate } => motion::fedrat(cx, *motion, rate),
        Kind::Aclrat { motion, rate } => motion::aclrat(cx, *motion, rate),

        // Carriages
        Kind::Crgdef(crgdef) => carriages::define(cx, crgdef).await,
        Kind::Crslct(selection) => carriages::select(cx, selection).await,
        Kind::Crmode(mode) => carriages::set_mode(cx, *mode),
        Kind::Czone { label } => cx.define(&cx.name(label)?, Zone),
        Kind::Czslct { zone, state } => carriages::select_zone(cx, zone, state.is_on()).await,

        // Rotary tables
        Kind::Rotdef(rotdef) => motion::rotdef(cx, rotdef).await,
        Kind::Rotab(rotab) => motion::rotab(cx, rotab).await,
        Kind::Rotset { table, angle } => motion::rotset(cx, table, angle),

        // Sensors and scanning
        Kind::Snsdef(snsdef) => sensors::snsdef(cx, snsdef),
        Kind::Snslct(snslct) => sensors::snslct(cx, snslct).await,
        Kind::Snset(settings) => measurement::snset(cx, settings),
        Kind::Snsmnt(mount) => sensors::snsmnt(cx, mount),
        Kind::Refmnt { label, mount } => sensors::refmnt(cx, label, mount),
        Kind::Sensor(sensor) => sensors::sensor(cx, sensor),
        Kind::Extens { label, extension } => sensors::extens(cx, label, extension),
        Kind::Wrist(wrist) => sensors::wrist(cx, wrist),
        Kind::Cmpntgrp { label, components } => sensors::cmpntgrp(cx, label, components),
        Kind::Snsgrp(group) => sensors::snsgrp(cx, group),
        Kind::Group { label, sensors } => sensors::group(cx, label, sensors),
        Kind::Thldef { label, pockets } => sensors::thldef(cx, label, pockets),
        Kind::Calib(calib) => sensors::calib(cx, calib).await,
        Kind::Algdef(algorithm) => cx.define_as_written(&algorithm.label),
        Kind::Fildef { label, .. } => cx.define_as_written(label),
        Kind::Litdef(light) => cx.define_as_written(&light.label),
        Kind::Windef(window) => cx.define_as_written(&window.label),
        Kind::Scnmod(switch) => scanning::scnmod(cx, switch.is_on()),
        Kind::Scnset(scnset) => scanning::scnset(cx, scnset),
        Kind::Path(path) => scanning::path(cx, path),
        Kind::Pameas(scans) => scanning::pameas(cx, scans).await,
        Kind::Scan(words) => scanning::scan(cx, words).await,
        Kind::Scnpln(_) | Kind::Gecomp(_) => Ok(()),
    }
}
