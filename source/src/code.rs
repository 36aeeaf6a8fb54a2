//! The stable name of each kind of mistake.

macro_rules! codes {
    ($(#[doc = $meaning:literal] $variant:ident = $name:literal,)*) => {
        /// The kind of a [`Diagnostic`](crate::Diagnostic). Its name never changes, so tools can match on it.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        #[non_exhaustive]
        pub enum Code {
            $(#[doc = $meaning] $variant,)*
        }

        impl Code {
            /// Every code.
            pub const ALL: &[Code] = &[$(Code::$variant,)*];

            /// The name that reports print, such as `unknown-node`.
            pub fn name(self) -> &'static str {
                match self {
                    $(Code::$variant => $name,)*
                }
            }

            /// One sentence on what the code stands for.
            pub fn meaning(self) -> &'static str {
                match self {
                    $(Code::$variant => $meaning.trim_start(),)*
                }
            }
        }
    };
}

codes! {
    /// A file is missing or cannot be read.
    MissingFile = "missing-file",
    /// A result cannot be written.
    Write = "write",
    /// A text file is neither UTF-8 nor UTF-16.
    Encoding = "encoding",
    /// A model or picture is cut off, corrupt or in an unknown format.
    BadFile = "bad-file",
    /// The input is past one of Ronder's own limits.
    Limit = "limit",
    /// The text is not valid RON.
    Syntax = "syntax",
    /// The file's format version is missing or newer than this Ronder.
    Version = "version",
    /// A name is defined twice.
    Duplicate = "duplicate",
    /// A name cannot be used for a node, port or parameter.
    BadName = "bad-name",
    /// No node kind has this name.
    UnknownKind = "unknown-kind",
    /// No node or input, or in a scene no group, material or cell, has this name.
    UnknownNode = "unknown-node",
    /// The node has no output of this name.
    UnknownPort = "unknown-port",
    /// No field of this name belongs here.
    UnknownField = "unknown-field",
    /// The pipeline has no parameter of this name.
    UnknownParam = "unknown-param",
    /// A required field or input is left out.
    MissingField = "missing-field",
    /// A value has the wrong type or is not one of the choices.
    BadValue = "bad-value",
    /// A number is outside its range.
    OutOfRange = "out-of-range",
    /// An output is wired to an input of another type.
    WrongType = "wrong-type",
    /// A `Select` has no case for one of its parameter's values.
    MissingCase = "missing-case",
    /// Nodes, imports or groups depend on themselves.
    Cycle = "cycle",
    /// `Previous` is applied to a value that can have no history.
    History = "history",
    /// A shader is not valid WGSL.
    Wgsl = "wgsl",
    /// A shader's `import` cannot be resolved.
    ShaderImport = "shader-import",
    /// A shader lacks the entry point that its node needs, or has several.
    EntryPoint = "entry-point",
    /// A shader uses a resource that nothing supplies.
    Unbound = "unbound",
    /// A resource does not fit the shader variable that it is bound to.
    Binding = "binding",
    /// A parameter does not fit the shader's uniform.
    Uniform = "uniform",
    /// A shader's inputs or outputs do not fit its vertices or render targets.
    Target = "target",
    /// The profile or device lacks a format, feature or limit that the pipeline needs.
    Unsupported = "unsupported",
    /// A shader cannot be translated for one of the profile's back ends.
    Translation = "translation",
    /// The pipeline needs more memory than its budget.
    Budget = "budget",
    /// A node, parameter, input or import has no effect.
    Unused = "unused",
    /// Part of a file is left out of the picture, or cannot be seen in it.
    Ignored = "ignored",
    /// A node kind written in Rust, or the host program, breaks a rule of the API.
    Api = "api",
    /// The GPU or its driver refused the work.
    Device = "device",
}

impl std::fmt::Display for Code {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.name())
    }
}
