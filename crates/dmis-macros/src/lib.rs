//! The two attributes with which `tandem-dmis` writes each statement's syntax once, as a type.
//!
//! The notation is described in that crate's `statement` module, and the generated code only compiles there. Start with
//! `sequence::Sequence`, which is a struct or one variant of an enum; this file combines sequences.

mod sequence;

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use sequence::Sequence;
use syn::{Data, DeriveInput, Error, Result, parse_macro_input};

/// Implements `Syntax` for a struct (its fields in order) or an enum (the first variant that fits).
#[proc_macro_attribute]
pub fn syntax(_: proc_macro::TokenStream, item: proc_macro::TokenStream) -> proc_macro::TokenStream {
    expand_rule(parse_macro_input!(item)).unwrap_or_else(Error::into_compile_error).into()
}

/// For the enum of all statements: generates `Major`, with one word for each variant, and the dispatch on it.
#[proc_macro_attribute]
pub fn statements(_: proc_macro::TokenStream, item: proc_macro::TokenStream) -> proc_macro::TokenStream {
    expand_statements(parse_macro_input!(item)).unwrap_or_else(Error::into_compile_error).into()
}

fn expand_rule(mut item: DeriveInput) -> Result<TokenStream> {
    let name = item.ident.clone();
    let sequences = match &mut item.data {
        Data::Struct(data) => vec![Sequence::read(quote!(Self), &mut item.attrs, &mut data.fields)?],
        Data::Enum(data) => (data.variants.iter_mut())
            .map(|variant| {
                let ident = &variant.ident;
                let mut sequence = Sequence::read(quote!(Self::#ident), &mut variant.attrs, &mut variant.fields)?;
                if sequence.words.is_empty() && variant.fields.is_empty() {
                    sequence.words.push(ident.to_string().to_uppercase());
                }
                Ok(sequence)
            })
            .collect::<Result<_>>()?,
        Data::Union(_) => return Err(Error::new_spanned(name, "a union is not a rule")),
    };
    let parse = match &sequences[..] {
        [only] => only.parse(),
        _ => {
            let attempts = sequences.iter().map(Sequence::attempt);
            quote!(#(#attempts)* None)
        }
    };
    let has_target = sequences[0].has_target();
    let walks = sequences.iter().map(Sequence::walk);
    let rules = sequences.iter().map(Sequence::rule);
    let title = name.to_string();
    let only_words = sequences.iter().all(Sequence::is_only_words);
    let extra_derives = only_words.then(|| quote!(#[derive(Copy, Eq, Hash)]));
    let spelling = only_words.then(|| spelling(&name, &sequences));
    Ok(quote! {
        #[derive(Debug, Clone, PartialEq)]
        #extra_derives
        #item

        #spelling

        impl crate::syntax::Syntax for #name {
            const HAS_TARGET: bool = #has_target;

            fn parse(cursor: &mut crate::parse::Cursor<'_>) -> Option<Self> {
                #parse
            }

            fn walk<'a>(&'a self, out: &mut Vec<crate::parameter::Parameter<'a>>) {
                match self { #(#walks)* }
            }

            fn rule() -> crate::syntax::Rule {
                crate::syntax::Rule::Named(#title, vec![#(#rules),*])
            }
        }
    })
}

/// `word` and `Display`, for an enum whose variants have no fields.
fn spelling(name: &syn::Ident, sequences: &[Sequence]) -> TokenStream {
    let paths = sequences.iter().map(|sequence| &sequence.path);
    let words = sequences.iter().map(|sequence| sequence.words.join(","));
    quote! {
        impl #name {
            /// As it is written.
            pub fn word(self) -> &'static str {
                match self { #(#paths => #words,)* }
            }
        }

        impl std::fmt::Display for #name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(self.word())
            }
        }
    }
}

fn expand_statements(mut item: DeriveInput) -> Result<TokenStream> {
    let name = item.ident.clone();
    let Data::Enum(data) = &mut item.data else {
        return Err(Error::new_spanned(name, "the statements must be an enum"));
    };
    let (mut idents, mut words, mut sequences) = (vec![], vec![], vec![]);
    for variant in &mut data.variants {
        let ident = variant.ident.clone();
        let unworded = sequence::take(&mut variant.attrs, "unworded").is_some();
        words.push(if unworded { String::new() } else { ident.to_string().to_uppercase() });
        sequences.push(Sequence::read(quote!(#name::#ident), &mut variant.attrs, &mut variant.fields)?);
        idents.push(ident);
    }
    let (worded, spelt): (Vec<_>, Vec<_>) = idents.iter().zip(&words).filter(|(_, word)| !word.is_empty()).unzip();
    let constants: Vec<_> = spelt.iter().map(|word| format_ident!("{word}")).collect();
    let parses = sequences.iter().map(Sequence::parse);
    let targets = sequences.iter().map(Sequence::has_target);
    let walks = sequences.iter().map(Sequence::walk);
    let rules = sequences.iter().map(Sequence::rule);
    Ok(quote! {
        #[derive(Debug, Clone, PartialEq)]
        #item

        /// A statement's major word.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        pub enum Major { #(#idents,)* }

        impl Major {
            /// Every major word.
            pub const ALL: &[Major] = &[#(Major::#worded,)*];

            /// As it is written; empty for the lines that have none.
            pub fn word(self) -> &'static str {
                match self { #(Major::#idents => #words,)* }
            }

            pub(crate) fn from_word(word: crate::word::Word) -> Option<Major> {
                #(const #constants: crate::word::Word = crate::word::Word::new(#spelt);)*
                match word { #(#constants => Some(Major::#worded),)* _ => None }
            }

            /// Whether a label or a variable stands before it.
            pub(crate) fn has_target(self) -> bool {
                match self { #(Major::#idents => #targets,)* }
            }

            /// Its parameters, the target first.
            pub(crate) fn rule(self) -> crate::syntax::Rule {
                match self { #(Major::#idents => #rules,)* }
            }

            pub(crate) fn parse(self, cursor: &mut crate::parse::Cursor<'_>) -> Option<#name> {
                let parse: fn(&mut crate::parse::Cursor<'_>) -> Option<#name> = match self {
                    #(Major::#idents => |#[allow(unused_variables)] cursor| { #parses },)*
                };
                parse(cursor)
            }
        }

        impl #name {
            /// Its major word.
            pub fn major(&self) -> Major {
                match self { #(#name::#idents { .. } => Major::#idents,)* }
            }

            pub(crate) fn walk<'a>(&'a self, out: &mut Vec<crate::parameter::Parameter<'a>>) {
                match self { #(#walks)* }
            }
        }
    })
}
