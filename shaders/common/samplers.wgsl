// A shader may declare each sampler only once, so modules that are imported together take them from here.

var linear_clamp: sampler;
var linear_repeat: sampler;
