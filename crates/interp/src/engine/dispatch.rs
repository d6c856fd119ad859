//! From each statement to its handler.

use tandem_dmis::Kind;

use super::carriages::{self, Zone};
use super::{Context, Fault, Outcome};
use crate::dialog::{messages, prompts};
use crate::language::{calls, flow, queries, recovery, settings, software, variables};
use crate::output::{devices, quality, report, results};

pub(super) async fn execute(cx: &mut Context, kind: &Kind) -> Outcome {
    if let Some((label, _)) = kind.identification() {
        return quality::identify(cx, label);
    }
    match kind {
        // Program structure and flow
        Kind::Dmismn(_) | Kind::Includ { .. } | Kind::Xtern | Kind::Extfil { .. } | Kind::Endxtn => Ok(()),
        Kind::JumpTarget(_) | Kind::Endif | Kind::Endsel | Kind::Case(_) | Kind::Dftcas => Ok(()),
        Kind::Dmismd(_) | Kind::Psthru(_) | Kind::Dmis(_) => cx.echo(),
        Kind::Filnam { .. } => report::name_file(cx),
        Kind::Endfil => calls::end_unit(cx).await,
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

        // Coordinate systems

        // Tolerances

        // Reports and quality information
        Kind::Output(output) => results::output(cx, output).await,
        Kind::Keychar(keychar) => report::define_key_characteristic(cx, keychar),
        Kind::Report(statement) => report::define(cx, statement),
        Kind::Vform { label, items } => report::define_format(cx, label, items),
        Kind::Disply(statement) => report::display(cx, statement),
        Kind::Text(message) => messages::text(cx, message).await,
        Kind::Qisdef(statement) => quality::identify(cx, &statement.label),
        Kind::Tooldf(_) | Kind::Cutcom(_) => quality::adjust(cx),

        // Devices and storage
        Kind::Device { label, device, name } => devices::define(cx, label, *device, name),
        Kind::Open(open) => devices::open(cx, open),
        Kind::Close { device, disposal } => devices::close(cx, device, *disposal),
        Kind::Read { device, fields } => devices::read(cx, device, fields).await,
        Kind::Write { device, fields } => devices::write(cx, device, fields),

        // Motion

        // Carriages
        Kind::Crgdef(crgdef) => carriages::define(cx, crgdef).await,
        Kind::Crslct(selection) => carriages::select(cx, selection).await,
        Kind::Crmode(mode) => carriages::set_mode(cx, *mode),
        Kind::Czone { label } => carriages::require_common(cx).and_then(|()| cx.define(&cx.name(label)?, Zone)),
        Kind::Czslct { zone, state } => carriages::select_zone(cx, zone, state.is_on()).await,

        // Rotary tables

        // Sensors and scanning
        _ => Err(Fault::unsupported(format!("Tandem does not execute {}", kind.major().word()))),
    }
}
