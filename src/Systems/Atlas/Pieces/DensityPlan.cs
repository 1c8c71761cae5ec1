using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Geometry;

namespace Kiln.Systems;

/// <summary>
/// Shares some texels among a batch of instances. Where they are short, it takes first from the evenly lit parts of large charts, then
/// from those of medium ones, then from the edges of long shadows and walls. Only when small things would lose their contact shadows
/// does it lower the density of everything.
/// </summary>
internal sealed class DensityPlan
{
    /// <summary>A lowered density is found to within this ratio.</summary>
    private const float LeastStep = 0.8f;

    private readonly List<SurfaceDraft> drafts;
    private readonly double room, wholeTexels;
    private float deniedScore;

    private DensityPlan(float density, List<SurfaceDraft> drafts, double room, double wholeTexels) =>
        (Density, this.drafts, this.room, this.wholeTexels) = (density, drafts, room, wholeTexels);

    /// <summary>That of whole instances, and of the finest pieces.</summary>
    public float Density { get; }

    /// <summary>Whether the budget has cost any piece texels that it would otherwise have had.</summary>
    public bool IsShort { get; private set; }

    public bool CutsAny => drafts.Count > 0;

    private bool IsFit => deniedScore < Usefulness.Essential;

    private double SpareTexels => room - wholeTexels - drafts.Sum(static draft => draft.Texels);

    /// <param name="batch">The instances.</param>
    /// <param name="room">The texels that they may take.</param>
    /// <param name="evenDensity">One at which they fit with nothing cut. It is at most that of the settings.</param>
    /// <param name="meshes">Their meshes.</param>
    /// <param name="reader">The level that they are in.</param>
    /// <param name="settings">The density to aim for, and the size of a page.</param>
    public static DensityPlan Fit(
        List<(Entity Entity, AtlasRequest Request)> batch, double room, float evenDensity, MeshLibrary meshes, SurroundingsReader reader,
        BakeSettings settings)
    {
        Lazy<Surroundings> level = new(reader.ReadAll);
        (DensityPlan best, float tooDense) = (Plan(settings.TexelsPerMeter), 0);
        while (!best.IsFit)
        {
            // The texels of whole instances go by the square of the density, and a score by at least its root.
            double needed = best.wholeTexels / (SurfaceDraft.FirstShare * room);
            double factor = needed > 1 ? Math.Sqrt(1 / needed) : Math.Max(Math.Sqrt(Usefulness.Essential / best.deniedScore), 0.25);
            (tooDense, best) = (best.Density, Plan(MathF.Max(best.Density * (float)Math.Min(factor, LeastStep), evenDensity)));
        }

        while (tooDense * LeastStep > 1.01f * best.Density)
        {
            DensityPlan between = Plan(MathF.Sqrt(tooDense * best.Density));
            (best, tooDense) = between.IsFit ? (between, tooDense) : (best, between.Density);
        }

        return best;

        DensityPlan Plan(float density)
        {
            DensityPlan plan = Try(density, SurfaceDraft.LargeChartTexels);
            if (plan.deniedScore > 0)
            {
                plan = Try(density, SurfaceDraft.MediumChartTexels);
                plan.IsShort = true;
            }

            return plan;
        }

        DensityPlan Try(float density, float leastTexels)
        {
            List<SurfaceDraft> drafts = SurfaceDraft.Find(batch, meshes, reader, settings.PageSize, density, leastTexels);
            bool fitsWhole = density <= evenDensity;
            if (fitsWhole && drafts.Count == 0)
            {
                return new DensityPlan(density, drafts, room, 0);
            }

            HashSet<Entity> cut = [.. drafts.Select(static draft => draft.Entity)];
            double whole = new EvenDensity(batch.FindAll(item => !cut.Contains(item.Entity)), meshes, settings.PageSize).TexelsAt(density);
            DensityPlan plan = new(density, drafts, room, whole);
            if (!fitsWhole && plan.SpareTexels <= 0)
            {
                plan.deniedScore = float.PositiveInfinity;
            }
            else if (drafts.Count > 0)
            {
                CellRefiner refiner = new(level.Value, fitsWhole ? long.MaxValue : (long)(SurfaceDraft.FirstShare * plan.SpareTexels));
                refiner.Refine(drafts.Select(static draft => draft.Surface));
                plan.deniedScore = refiner.DeniedScore;
            }

            return plan;
        }
    }

    /// <summary>Cuts the meshes, on all cores. They share what is left of the room by their sizes.</summary>
    public Dictionary<Entity, MeshLayout> Cut(int pageSize)
    {
        double growth = (room - wholeTexels) / drafts.Sum(static draft => draft.Texels);
        var layouts = new MeshLayout?[drafts.Count];
        ParallelWork.For(drafts.Count, index =>
        {
            layouts[index] = drafts[index].Finish((long)(growth * drafts[index].Texels), pageSize);
            _ = (layouts[index]?.Map, layouts[index]?.Entry.Tree);
        });
        return drafts.Zip(layouts).Where(static pair => pair.Second is not null)
            .ToDictionary(static pair => pair.First.Entity, static pair => pair.Second!);
    }
}
