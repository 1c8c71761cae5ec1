namespace Kiln.Systems;

/// <summary>When a saved bake's light starts to follow the level. Until then it is only drawn, and takes no more than its textures.</summary>
public enum LightFollowing
{
    /// <summary>When something first changes its light or edits it. That update waits while the baker takes the level on.</summary>
    WhenNeeded,

    /// <summary>As it is loaded, so that the first change costs no more than later ones.</summary>
    AtOnce,

    /// <summary>Its light stays as it was saved, whatever moves.</summary>
    Never,
}
