// The exposure, and the HDR picture that it applies to. FrameTargets.cs supplies the aliases HdrTexture and DepthTexture, and SAMPLES.
#include "draw/frame.wgsl"

struct Exposure {
    // From the HDR target's values to the tone mapper's.
    scale: f32,
    ev100: f32,
    // 0 until a picture with some light in it has been metered.
    isSet: f32,
}

@group(1) @binding(0) var hdr: HdrTexture;
