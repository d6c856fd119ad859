//! Statements: assignments, `ARRAY INDICES`, and the `;` between them.

use super::{Parsed, Parser};
use crate::code::{Instruction, Op, PathStep};
use crate::lexer::Token;
use crate::limits;

impl Parser<'_> {
    pub(super) fn statements(&mut self) -> Parsed {
        self.eat("`");
        loop {
            self.statement()?;
            let separated = self.eat(";");
            if self.peek(0) == &Token::End {
                return Ok(());
            }
            if !separated {
                return Err(self.expected("an operator or the end"));
            }
            self.emit(Op::Discard, self.start());
        }
    }

    fn statement(&mut self) -> Parsed {
        if self.is(0, "ARRAY") && self.is(1, "INDICES") {
            return self.instance_bounds();
        }
        if self.is(0, "ASSIGN") && self.is(1, "/") {
            self.at += 2;
        }
        if self.assignment_follows() { self.assignment() } else { self.expression() }
    }

    /// `ARRAY INDICES/1..5,..`
    fn instance_bounds(&mut self) -> Parsed {
        let start = self.start();
        self.at += 2;
        self.expect("/")?;
        let mut count = 0;
        while !self.eat("..") {
            self.expression()?;
            self.expect("..")?;
            self.expression()?;
            self.expect(",")?;
            count += 1;
        }
        self.emit(Op::InstanceBounds(count), start);
        Ok(())
    }

    /// Whether a name, its fields and indices, and then `=` come next.
    fn assignment_follows(&self) -> bool {
        let mut brackets = 0_usize;
        for ahead in 1.. {
            match self.peek(ahead) {
                Token::End => break,
                Token::Sign("[") => brackets += 1,
                Token::Sign("]") if brackets > 0 => brackets -= 1,
                _ if brackets > 0 => {}
                Token::Sign(".") => {}
                Token::Name(_) if self.is(ahead - 1, ".") => {}
                token => return token == &Token::Sign("=") && matches!(self.peek(0), Token::Name(_)),
            }
        }
        false
    }

    /// `V1.SIDE[2]=5`
    fn assignment(&mut self) -> Parsed {
        let start = self.start();
        let name = self.name("a variable")?;
        let mut path = Vec::new();
        while !self.is(0, "=") {
            if self.eat(".") {
                path.push(PathStep::Field(self.name("a field")?));
            } else {
                self.expect("[")?;
                path.extend((0..self.list("]", 1)?).map(|_| PathStep::Index));
            }
            if path.len() > limits::VALUE_DEPTH {
                return Err(self.too_deep());
            }
        }
        let span = start..self.end();
        self.at += 1;
        self.expression()?;
        self.code.push(Instruction { op: Op::Assign(name, path), span });
        Ok(())
    }
}
