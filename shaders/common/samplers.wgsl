//! A shader may declare each sampler only once, so modules that are imported together take them from here.

/// Trilinear, and the edge texels go on.
var linear_clamp: sampler;
/// Trilinear, and the picture tiles.
var linear_repeat: sampler;
