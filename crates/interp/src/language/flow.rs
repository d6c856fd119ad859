//! Branches, loops and jumps (clause 5.2.4.2).

use tandem_dmis::statement::Do;
use tandem_dmis::{Expr, Kind, Label};
use tandem_record::Code;

use super::Value;
use super::value::overflow;
use crate::engine::{Context, Fault, Loop, Outcome};

/// `IF`
pub(crate) fn branch(cx: &mut Context, condition: &Expr) -> Outcome {
    if cx.value(condition)?.bool()? { Ok(()) } else { leave_branch(cx) }
}

/// Goes on after the statement that ends the present one's branch.
pub(crate) fn leave_branch(cx: &mut Context) -> Outcome {
    cx.thread.next = cx.job.partner(cx.thread.at)? + 1;
    Ok(())
}

/// `SELECT`
pub(crate) fn select(cx: &mut Context, selector: &Expr) -> Outcome {
    let selected = match cx.value(selector)? {
        text @ Value::Text(_) => text,
        number => Value::Integer(number.integer()?),
    };
    let end = cx.job.partner(cx.thread.at)?;
    let mut otherwise = end;
    let mut at = cx.thread.at + 1;
    while at < end {
        match cx.job.kind(at) {
            Kind::Case(value) if cx.value(value)? == selected => break,
            Kind::Dftcas => otherwise = at,
            _ => {}
        }
        let in_block = matches!(cx.job.kind(at), Kind::Case(_) | Kind::Dftcas);
        let shares_block = matches!(cx.job.kind(at + 1), Kind::Case(_) | Kind::Dftcas);
        at = if in_block && !shares_block { cx.job.partner(at)? } else { at } + 1;
        cx.thread.spend(1);
    }
    cx.thread.next = if at < end { at } else { otherwise };
    Ok(())
}

/// `DO`. The limit and the step are evaluated once.
pub(crate) fn begin_loop(cx: &mut Context, statement: &Do) -> Outcome {
    let (first, last) = (cx.integer(&statement.first)?, cx.integer(&statement.last)?);
    let step = statement.step.as_ref().map_or(Ok(1), |step| cx.integer(step))?;
    if step == 0 {
        return Err(Fault::bad_value("the increment of a DO cannot be zero"));
    }
    cx.assign(&statement.index, Value::Integer(first))?;
    let state = Loop { at: cx.thread.at, last, step };
    cx.thread.loops().retain(|other| other.at != state.at);
    if !state.includes(first) {
        return leave_branch(cx);
    }
    cx.thread.loops().push(state);
    Ok(())
}

/// `ENDDO`
pub(crate) fn end_loop(cx: &mut Context) -> Outcome {
    let at = cx.job.partner(cx.thread.at)?;
    let running = cx.thread.loops().iter().rposition(|state| state.at == at);
    let (Some(running), Kind::Do(statement)) = (running, cx.job.kind(at)) else {
        return Err(
            Fault::new(Code::Section, "this loop was entered without its DO").related(&cx.job.origin(at), "the DO")
        );
    };
    let state = cx.thread.calls[cx.thread.calls.len() - 1].loops[running];
    let index = cx.read(&statement.index)?.integer()?;
    let index = index.checked_add(state.step).ok_or_else(overflow)?;
    cx.assign(&statement.index, Value::Integer(index))?;
    if state.includes(index) {
        cx.thread.next = at + 1;
    } else {
        cx.thread.loops().truncate(running);
    }
    Ok(())
}

impl Loop {
    fn includes(self, index: i64) -> bool {
        if self.step > 0 { index <= self.last } else { index >= self.last }
    }
}

impl Context {
    /// Goes on at the line `(target)`.
    pub(crate) fn jump(&mut self, target: &Label) -> Outcome {
        let to = self.jump_target(target)?;
        self.leave_for(to)
    }

    pub(super) fn jump_target(&self, target: &Label) -> Outcome<usize> {
        let name = self.name(target)?;
        let found = self.job.program.jump_target(self.thread.at, &name);
        found.ok_or_else(|| Fault::new(Code::Undefined, format!("there is no line ({name}) to jump to")))
    }

    /// Goes on at the statement `to`, and ends the macros that it lies outside.
    pub(super) fn leave_for(&mut self, to: usize) -> Outcome {
        while let [_, .., innermost] = &self.thread.calls[..]
            && !innermost.body.contains(&to)
        {
            self.thread.calls.pop();
        }
        if let Some(section) = &self.thread.section
            && self.thread.calls.len() == 1
            && !section.contains(&to)
            && !self.thread.errors.is_handling()
        {
            return Err(Fault::new(Code::Section, "a jump cannot leave a carriage section")
                .related(&self.job.origin(to), "its target"));
        }
        self.thread.next = to;
        Ok(())
    }
}
