//! A struct or a variant, read as words followed by parameters.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::punctuated::Punctuated;
use syn::{Attribute, ExprRange, Fields, GenericArgument, LitStr, Member, PathArguments, Result, Token, Type};

/// Minor words, then fields.
pub(crate) struct Sequence {
    pub(crate) path: TokenStream,
    pub(crate) words: Vec<String>,
    fields: Vec<Field>,
}

struct Field {
    member: Member,
    words: Vec<String>,
    target: bool,
    optional: bool,
    content: Content,
}

enum Content {
    /// A `bool`, which says whether the words are there.
    Flag,
    One(Type),
    List {
        item: Type,
        min: TokenStream,
        max: TokenStream,
    },
}

impl Sequence {
    /// Reads the notation, and removes its attributes.
    pub(crate) fn read(path: TokenStream, attributes: &mut Vec<Attribute>, fields: &mut Fields) -> Result<Self> {
        let members: Vec<_> = fields.members().collect();
        let fields = fields.iter_mut().zip(members).map(|(field, member)| Field::read(field, member));
        Ok(Sequence { path, words: take_words(attributes)?, fields: fields.collect::<Result<_>>()? })
    }

    pub(crate) fn is_only_words(&self) -> bool {
        self.fields.is_empty()
    }

    /// A constant expression: does it begin with a `#[target]`, its own or its first field's?
    pub(crate) fn has_target(&self) -> TokenStream {
        match self.fields.first() {
            Some(Field { target: true, .. }) => quote!(true),
            Some(Field { content: Content::One(ty), .. }) => quote!(<#ty as crate::syntax::Syntax>::HAS_TARGET),
            _ => quote!(false),
        }
    }

    /// The body of a function that returns an `Option` of the value.
    pub(crate) fn parse(&self) -> TokenStream {
        let (path, words) = (&self.path, expect(&self.words));
        let members = self.fields.iter().map(|field| &field.member);
        let values = self.fields.iter().map(Field::parse);
        quote!(#words Some(#path { #(#members: #values),* }))
    }

    /// A statement that returns the value if it is there, and otherwise leaves the cursor where it was.
    pub(crate) fn attempt(&self) -> TokenStream {
        let (path, parse) = (&self.path, self.parse());
        match &self.words[..] {
            [word] if self.is_only_words() => {
                quote!(if cursor.word(const { crate::word::Word::new(#word) }).is_some() { return Some(#path); })
            }
            _ => quote!(if let found @ Some(_) = cursor.attempt(|cursor| { #parse }) { return found; }),
        }
    }

    /// A match arm that lists the parameters.
    pub(crate) fn walk(&self) -> TokenStream {
        let (path, words) = (&self.path, emit(&self.words));
        let members = self.fields.iter().map(|field| &field.member);
        let names: Vec<_> = (0..self.fields.len()).map(|index| format_ident!("field{index}")).collect();
        let walks = self.fields.iter().zip(&names).map(|(field, name)| field.walk(name));
        quote!(#path { #(#members: #names),* } => { #words #(#walks)* })
    }

    pub(crate) fn rule(&self) -> TokenStream {
        let (words, fields) = (&self.words, self.fields.iter().map(Field::rule));
        quote!(crate::syntax::Rule::sequence(&[#(#words),*], vec![#(#fields),*]))
    }
}

impl Field {
    fn read(field: &mut syn::Field, member: Member) -> Result<Self> {
        let count = take(&mut field.attrs, "count").map(|count| count.parse_args::<ExprRange>()).transpose()?;
        let inside_option = argument_of("Option", &field.ty);
        let ty = inside_option.unwrap_or(&field.ty);
        let content = match (argument_of("Vec", ty), count) {
            (Some(item), Some(ExprRange { start, end, .. })) => Content::List {
                item: item.clone(),
                min: quote!(#start),
                max: end.map_or(quote!(usize::MAX), |end| quote!(#end)),
            },
            (Some(item), None) => Content::List { item: item.clone(), min: quote!(1), max: quote!(usize::MAX) },
            (None, _) if matches!(ty, Type::Path(ty) if ty.path.is_ident("bool")) => Content::Flag,
            (None, _) => Content::One(ty.clone()),
        };
        Ok(Field {
            member,
            optional: inside_option.is_some() || matches!(content, Content::Flag),
            content,
            words: take_words(&mut field.attrs)?,
            target: take(&mut field.attrs, "target").is_some(),
        })
    }

    fn parse(&self) -> TokenStream {
        let words = expect(&self.words);
        let content = match &self.content {
            Content::Flag => return quote!(cursor.attempt(|cursor| { #words Some(()) }).is_some()),
            Content::One(ty) => quote!(<#ty as crate::syntax::Syntax>::parse(cursor)),
            Content::List { item, min, max } => quote!(cursor.list::<#item>(#min, #max)),
        };
        if self.optional { quote!(cursor.attempt(|cursor| { #words #content })) } else { quote!({ #words #content? }) }
    }

    fn walk(&self, value: &syn::Ident) -> TokenStream {
        let words = emit(&self.words);
        let content = match self.content {
            Content::Flag => return quote!(if *#value { #words }),
            Content::One(_) => quote!(crate::syntax::Syntax::walk(#value, out);),
            Content::List { .. } => quote!(for item in #value { crate::syntax::Syntax::walk(item, out); }),
        };
        if self.optional { quote!(if let Some(#value) = #value { #words #content }) } else { quote!(#words #content) }
    }

    fn rule(&self) -> TokenStream {
        let words = &self.words;
        let content = match &self.content {
            Content::Flag => quote!(),
            Content::One(ty) => quote!(<#ty as crate::syntax::Syntax>::rule()),
            Content::List { item, min, max } => quote!(<#item as crate::syntax::Syntax>::rule().repeat(#min, #max)),
        };
        let rule = quote!(crate::syntax::Rule::sequence(&[#(#words),*], vec![#content]));
        if self.optional { quote!(#rule.repeat(0, 1)) } else { rule }
    }
}

fn expect(words: &[String]) -> TokenStream {
    quote!(#(cursor.word(const { crate::word::Word::new(#words) })?;)*)
}

fn emit(words: &[String]) -> TokenStream {
    quote!(#(out.push(crate::parameter::Parameter::Word(#words));)*)
}

/// Removes an attribute and returns it.
pub(crate) fn take(attributes: &mut Vec<Attribute>, name: &str) -> Option<Attribute> {
    let index = attributes.iter().position(|attribute| attribute.path().is_ident(name))?;
    Some(attributes.remove(index))
}

fn take_words(attributes: &mut Vec<Attribute>) -> Result<Vec<String>> {
    let Some(attribute) = take(attributes, "word") else { return Ok(vec![]) };
    let words = attribute.parse_args_with(Punctuated::<LitStr, Token![,]>::parse_terminated)?;
    Ok(words.iter().map(LitStr::value).collect())
}

/// `T`, if `ty` is `wrapper<T>`.
fn argument_of<'a>(wrapper: &str, ty: &'a Type) -> Option<&'a Type> {
    let Type::Path(ty) = ty else { return None };
    let segment = ty.path.segments.last().filter(|segment| segment.ident == wrapper)?;
    let PathArguments::AngleBracketed(arguments) = &segment.arguments else { return None };
    match arguments.args.first()? {
        GenericArgument::Type(argument) => Some(argument),
        _ => None,
    }
}
