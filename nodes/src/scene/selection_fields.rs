//! `only` and `except`, as the fields of a node.

use ronder_graph::node::{Data, FieldType, Node, Signature, TaskContext};
use ronder_graph::source::suggest;
use ronder_graph::{Code, Diagnostic};

use super::Content;
use super::selection::{Selection, TagList};
use crate::steps::update;

impl Selection {
    pub fn add_fields(signature: Signature) -> Signature {
        let form = || FieldType::Custom("\"tag\" | [\"tag\", …]".into());
        signature
            .optional_field(
                "only",
                form(),
                "Takes only the objects that have this tag, or any of these.",
            )
            .optional_field(
                "except",
                form(),
                "Leaves out the objects that have this tag, or any of these.",
            )
    }

    pub fn declare(node: &mut Node, content: Data<Content>) -> Result<Data<Self>, Diagnostic> {
        let only = node.live::<Option<TagList>>("only")?;
        let except = node.live::<Option<TagList>>("except")?;
        let task = node
            .task("selection")
            .reads(only)
            .reads(except)
            .reads(content);
        Ok(task.run(move |context, selection: &mut Self| {
            let now = Self {
                only: context.data(only)?.clone(),
                except: context.data(except)?.clone(),
            };
            now.warn_of_unknown_tags(context, content)?;
            update(context, selection, now);
            Ok(())
        }))
    }

    fn warn_of_unknown_tags(
        &self,
        context: &mut TaskContext,
        content: Data<Content>,
    ) -> Result<(), Diagnostic> {
        if *self == Self::default() {
            return Ok(());
        }
        let known = context.data(content)?.batches.tag_names();
        let lists = self.only.iter().chain(&self.except);
        for name in lists.flat_map(|list| &list.0) {
            if known.contains(&**name) {
                continue;
            }
            let mut help = format!("give an object `tags: [{name:?}]`");
            if !known.is_empty() {
                help = suggest(name, "scene's tags", &known);
            }
            let message = format!("no object of the scene has the tag `{name}`");
            context.warn(Diagnostic::warning(Code::Unused, message).with_help(help));
        }
        Ok(())
    }
}
