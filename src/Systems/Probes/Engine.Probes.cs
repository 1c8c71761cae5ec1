namespace Kiln.Systems;

public sealed partial class Engine
{
    /// <summary>The probes that light dynamic instances.</summary>
    public LightProbes LightProbes => field ??= new LightProbes(this);

    /// <summary>Made with the first dynamic instance.</summary>
    internal ProbeAssignmentSystem? ProbeAssignment { get; private set; }

    private void AddProbePlacementSystems() => AddSystem("probe placement", _ => LightProbes.Update());

    private void AddProbeAssignmentSystems() => AddSystem("probe assignment", _ =>
    {
        if (ProbeAssignment is null && ProbeAssignmentSystem.IsNeeded(World))
        {
            ProbeAssignment = Own(new ProbeAssignmentSystem(World, Device, Atlas, Baker, LightProbes.Placement, LightProbes.Lattice));
        }

        ProbeAssignment?.Update();
    });
}
