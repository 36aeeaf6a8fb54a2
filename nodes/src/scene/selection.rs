//! Which objects a node acts on, by their tags.

use ronder_graph::Diagnostic;
use ronder_graph::source::ron::{Expr, ExprKind, FromRon};
use ronder_scene::Tags;

/// The default takes every object.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Selection {
    pub(super) only: Option<TagList>,
    pub(super) except: Option<TagList>,
}

#[derive(Clone, Default, PartialEq)]
pub(super) struct TagList(pub Vec<String>);

impl FromRon for TagList {
    fn from_ron(expr: &Expr) -> Result<Self, Diagnostic> {
        let items = match &expr.kind {
            ExprKind::List(items) => &items[..],
            _ => std::slice::from_ref(expr),
        };
        let mut names = Vec::new();
        for item in items {
            names.push(item.text()?.to_owned());
        }
        Ok(Self(names))
    }
}

impl TagList {
    fn meets(&self, tags: Tags) -> bool {
        self.0.iter().any(|name| tags.contains(name))
    }
}

impl Selection {
    #[inline]
    pub fn takes(&self, tags: Tags) -> bool {
        self.only.as_ref().is_none_or(|only| only.meets(tags))
            && !self
                .except
                .as_ref()
                .is_some_and(|except| except.meets(tags))
    }
}
