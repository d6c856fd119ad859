//! Operands: literals, names, calls and functions, with their members and indices.

use std::sync::Arc;

use tandem_record::Code;

use super::{Parsed, Parser};
use crate::code::{Instruction, Member, Op, Routine};
use crate::error::Mistake;
use crate::lexer::Token;
use crate::references::is_dimension_element;
use crate::value::Value;
use crate::{functions, limits};

impl Parser<'_> {
    /// `CIR1.HIT[1..4].X`, `TABLE[2](4)`
    pub(super) fn postfix(&mut self) -> Parsed {
        let start = self.start();
        self.primary()?;
        loop {
            let op = if self.eat(".") {
                Op::Member(self.member()?)
            } else if self.eat("(") {
                Op::Call(self.list(")", 0)?)
            } else if self.eat("[") {
                self.subscript()?
            } else {
                return Ok(());
            };
            self.emit(op, start);
        }
    }

    fn member(&mut self) -> Parsed<Member> {
        let name = self.name("an extension or field after the dot")?;
        let is_axis = self.is(0, ".") && matches!(self.peek(1), Token::Name(next) if is_dimension_element(next));
        // In `FUNCTION((X),X.X)` the second X can only be meant as it is written.
        let own =
            |slot: &usize| matches!(self.code.last(), Some(Instruction { op: Op::Parameter(of), .. }) if of == slot);
        let parameter = self.parameter(&name).filter(|slot| !own(slot));
        Ok(Member { name, parameter, is_axis })
    }

    fn subscript(&mut self) -> Parsed<Op> {
        self.expression()?;
        if self.eat("..") {
            self.expression()?;
            self.expect("]")?;
            return Ok(Op::Slice);
        }
        if self.eat(",") {
            return Ok(Op::Index(1 + self.list("]", 1)?));
        }
        self.expect("]")?;
        Ok(Op::Index(1))
    }

    fn primary(&mut self) -> Parsed {
        let start = self.start();
        let op = match self.peek(0).clone() {
            Token::Number(number) => Op::Push(Value::Real(number)),
            Token::Text(text) => Op::Push(text.into()),
            Token::Pattern(pattern) => Op::Pattern(pattern),
            Token::Name(name) if name == "AND" || name == "OR" => return Err(self.expected("a value")),
            Token::Name(name) => match self.parameter(&name) {
                Some(slot) => Op::Parameter(slot),
                None if self.is(1, "(") && name == "IF" => return self.conditional(),
                None if self.is(1, "(") && name == "FUNCTION" => return self.function(),
                None => match functions::find(&name) {
                    Some(builtin) if self.is(1, "(") => return self.builtin(builtin),
                    _ => Op::Name(name),
                },
            },
            Token::Sign("(") => {
                self.at += 1;
                self.expression()?;
                return self.expect(")");
            }
            Token::Sign("{") => return self.pointer(),
            Token::Sign(_) | Token::End => return Err(self.expected("a value")),
        };
        self.at += 1;
        self.emit(op, start);
        Ok(())
    }

    /// `{CIR1}`, `{"CIR"+N}`
    fn pointer(&mut self) -> Parsed {
        let start = self.start();
        self.at += 1;
        let op = match self.peek(0).clone() {
            Token::Name(name) if self.is(1, "}") && self.parameter(&name).is_none() => {
                self.at += 1;
                Op::PointerTo(name)
            }
            _ => self.expression().map(|()| Op::Pointer)?,
        };
        self.expect("}")?;
        self.emit(op, start);
        Ok(())
    }

    /// `IF(N<2,1,N*F(N-1))`: only the chosen branch is evaluated.
    fn conditional(&mut self) -> Parsed {
        self.at += 2;
        let start = self.start();
        self.expression()?;
        let otherwise = self.emit(Op::JumpIf(false, 0), start);
        self.expect(",")?;
        self.expression()?;
        let done = self.emit(Op::Jump(0), start);
        self.land(otherwise);
        self.expect(",")?;
        self.expression()?;
        self.land(done);
        self.expect(")")
    }

    /// `FUNCTION((A,B),A+B)`
    fn function(&mut self) -> Parsed {
        let start = self.start();
        self.at += 2;
        self.expect("(")?;
        let outer = self.parameters.len();
        while !self.eat(")") {
            if self.parameters.len() > outer {
                self.expect(",")?;
            }
            let name_start = self.start();
            let name = self.name("a parameter")?;
            let mistake = if self.parameters[outer..].contains(&name) {
                Mistake::new(Code::Syntax, format!("{name} is a parameter already"))
            } else if self.parameters.len() == limits::PARAMETERS {
                Mistake::limit(format!("there are more than {} parameters", limits::PARAMETERS))
            } else {
                self.parameters.push(name);
                continue;
            };
            return Err(mistake.at(self.text, name_start..self.end()));
        }
        self.expect(",")?;
        let around = std::mem::take(&mut self.code);
        self.expression()?;
        self.expect(")")?;
        let body = Routine {
            text: Arc::clone(self.text),
            span: start..self.end(),
            parameters: self.parameters.drain(outer..).count(),
            instructions: std::mem::replace(&mut self.code, around),
        };
        self.emit(Op::Function(Arc::new(body)), start);
        Ok(())
    }

    fn builtin(&mut self, builtin: &'static functions::Builtin) -> Parsed {
        let start = self.start();
        self.at += 2;
        let count = self.list(")", 0)?;
        builtin.admits(count).map_err(|mistake| mistake.at(self.text, start..self.end()))?;
        self.emit(Op::Builtin(builtin, count), start);
        Ok(())
    }
}
