//! `Serialize` and `Deserialize`. With `ron`, the text is a pipeline file. In any other format, each node is a string
//! of RON, since serde has no way to keep the name of a kind.

use std::fmt;

use ron::value::RawValue;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};

use super::{Pipeline, Value};
use crate::document::VERSION;

/// As an enum, since `ron` always writes the name of a variant, and that of a struct only if it is told to.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
enum File {
    Pipeline {
        version: i64,
        #[serde(default)]
        imports: Section,
        #[serde(default)]
        inputs: Section,
        #[serde(default)]
        params: Section,
        #[serde(default)]
        constants: Section,
        nodes: Section,
        outputs: Section,
    },
}

/// A map that keeps its order.
#[derive(Default)]
struct Section(Vec<(String, Value)>);

impl Serialize for Pipeline {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let file = File::Pipeline {
            version: VERSION,
            imports: Section(self.imports.clone()),
            inputs: Section(self.inputs.clone()),
            params: Section(self.params.clone()),
            constants: Section(self.constants.clone()),
            nodes: Section(self.nodes.clone()),
            outputs: Section(self.outputs.clone()),
        };
        file.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Pipeline {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let File::Pipeline {
            version,
            imports,
            inputs,
            params,
            constants,
            nodes,
            outputs,
        } = File::deserialize(deserializer)?;
        if !(1..=VERSION).contains(&version) {
            return Err(de::Error::custom(format!(
                "the pipeline is of version {version}, and this Ronder reads up to version {VERSION}"
            )));
        }
        Ok(Self {
            imports: imports.0,
            inputs: inputs.0,
            params: params.0,
            constants: constants.0,
            nodes: nodes.0,
            outputs: outputs.0,
        })
    }
}

impl Serialize for Section {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(name, value)| (name, value)))
    }
}

impl<'de> Deserialize<'de> for Section {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Section::default())
    }
}

impl<'de> de::Visitor<'de> for Section {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a map from names to values")
    }

    fn visit_map<A: de::MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(entry) = map.next_entry()? {
            self.0.push(entry);
        }
        Ok(self)
    }
}

impl Serialize for Value {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let text = self.to_string();
        RawValue::from_ron(&text)
            .map_err(|error| ser::Error::custom(format!("`{text}` is not RON: {error}")))?
            .serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Value {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let raw = Box::<RawValue>::deserialize(deserializer)?;
        raw.get_ron().parse().map_err(de::Error::custom)
    }
}
