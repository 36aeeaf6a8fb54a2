//! Builds a plan for the viewer, and all that its panels show of it, off the render thread.

use std::sync::{Arc, Mutex};

use ronder_graph::plan::Report;
use ronder_graph::{Compiler, Diagnostics, Plan, Profile};
use ronder_scene::spatial::Aabb;

use super::tweaks::Tweaks;
use crate::job::{Built, Job, find_pipeline};
use crate::layout::{self, Layout};

/// What is worked out with each plan.
pub struct Current {
    pub built: Built,
    pub report: Report,
    pub layout: Layout,
    pub bounds: Aabb,
    /// The pipeline's own outputs.
    pub outputs: Vec<String>,
    pub warnings: Diagnostics,
    pub reads_pointer: bool,
}

pub struct Recipe {
    pub profile: Profile,
    pub job: Job,
    /// An output or `node.port` that is shown in place of the default output.
    pub shown: Option<String>,
    pub tweaks: Arc<Mutex<Tweaks>>,
}

impl Recipe {
    pub fn build(&self, compiler: &Compiler) -> Result<(Plan, Current), Diagnostics> {
        let job = &self.job;
        let pipeline = find_pipeline(job.pipeline(), compiler)?;
        let signature = compiler.file_signature(&pipeline).ok();
        let mut options = job.options(self.profile.clone());
        if let Ok(tweaks) = self.tweaks.lock() {
            options = tweaks.apply(options, &pipeline, signature.as_ref());
        }
        // The port that is being inspected may have been edited away, which is no mistake of the file's.
        let inspecting = match &self.shown {
            Some(port) => job.build(compiler, || Ok(options.clone().want(port))).ok(),
            None => None,
        };
        let whole = job.build(compiler, || Ok(options));

        let mut usual_report = None;
        let mut later_mistakes = Diagnostics::new();
        let built = match inspecting {
            Some(built) => {
                // A mistake further on does not keep that port from showing, but must not go unseen.
                usual_report = later_mistakes.keep(whole).map(|whole| whole.plan.report());
                built
            }
            None => whole?,
        };
        let mut report = built.plan.report();
        layout::drop_unused_imported_nodes(&mut report, usual_report.as_ref());
        let mut warnings = built.warnings();
        warnings.extend(later_mistakes);
        let mut outputs = Vec::new();
        for port in signature.iter().flat_map(|signature| signature.outputs()) {
            if port.ty() == "Texture" {
                outputs.push(port.name().to_owned());
            }
        }
        let plan = built.plan.clone();
        let current = Current {
            layout: Layout::of(&report),
            bounds: built
                .shown_scene()
                .map_or(Aabb::EMPTY, |scene| scene.bounds()),
            reads_pointer: plan.reads_pointer(),
            outputs,
            built,
            report,
            warnings,
        };
        Ok((plan, current))
    }
}
