namespace Kiln.Gpu;

/// <summary>How far one tile of one sheet has come. The default value has had no sample.</summary>
internal struct TileState
{
    public int DirectSamples, IndirectSamples;

    /// <summary>The indirect samples that it must take because its neighbours needed many.</summary>
    public int LeastIndirectSamples;

    /// <summary>The versions of the level for which the direct light is known to hold, and in which the indirect light was begun.</summary>
    public int DirectVersion, IndirectVersion;

    /// <summary>The version that the audit now on its way is checking.</summary>
    public int AuditedVersion;

    /// <summary>Grows with each restart, so that a report from before it is dropped.</summary>
    public int Epoch;

    /// <summary>How often audits have started its indirect light over since the level last changed.</summary>
    public int AuditRestarts;

    public float DirectLux, IndirectLux;

    /// <summary>The relative standard error of its mean light, or 0 if it does not look into a room.</summary>
    public float MeanError;

    /// <summary>Whether each texel has stored what one fixed gather ray found when the indirect light settled.</summary>
    public bool HasWitness;

    public bool IsDirectSettled, IsIndirectSettled;

    /// <summary>Its buffers hold indirect light, if only from before a restart. That light is shown until better is ready.</summary>
    public bool HasIndirect;

    /// <summary>It has started over, and its new indirect light is still too noisy to take the old light's place.</summary>
    public bool IsWorseThanBefore;

    /// <summary>Its light came from a saved bake, and no samples stand behind it.</summary>
    public bool IsLoaded;

    public bool IsAwaitingReport, NeedsCache, NeedsAudit, NeedsShow, NeedsFinalFilter;

    public void RestartDirect() => (DirectSamples, IsDirectSettled, IsAwaitingReport, Epoch) = (0, false, false, Epoch + 1);

    /// <summary>The cache drops the tile's old indirect light too, so paths go on from it and nothing stale is averaged in anywhere.</summary>
    public void RestartIndirect()
    {
        NeedsCache |= IndirectSamples > 0;
        LeastIndirectSamples = 0;
        IsWorseThanBefore = false;
        (IndirectSamples, IsIndirectSettled, HasWitness, NeedsAudit, IsAwaitingReport, Epoch) = (0, false, false, false, false, Epoch + 1);
    }
}
