using System.Globalization;
using System.Reflection;
using System.Text;
using System.Text.RegularExpressions;

namespace Kiln.Gpu;

/// <summary>
/// Every number that steers the baker's judgement. Kernels get them as <c>bake/constants.wgsl</c>, where <c>CoverTexels</c> is
/// <c>COVER_TEXELS</c>. None is a length in metres, so a level bakes alike at any scale, and none depends on the level's size.
/// </summary>
internal static partial class BakeConstants
{
    // Where things touch.

    /// <summary>In texels. A gap lower than half a texel is finer than the lightmap can show, so what lies over it counts as touching.</summary>
    public const float CoverTexels = 0.5f;

    /// <summary>In texels: how far past a solid's face a texel is pushed. It is ten times the rounding of a stored push.</summary>
    public const float SliverTexels = 0.04f;

    /// <summary>The cosine of 45 degrees. A face that rises less steeply from a surface is a part of it, and no wall.</summary>
    public const float BowlCosine = 0.7f;

    /// <summary>
    /// The share of soundings that must begin inside a solid for a space to be one. From inside a box on a sheet it is at least
    /// 4 faces in 6; behind a partition of one sheet, at most 2 in 6.
    /// </summary>
    public const float SolidVoteShare = 0.5f;

    /// <summary>The vote of a sounding that cannot tell. It is just short of that share, so that such votes alone make a room.</summary>
    public const float TiedVote = 0.4f;

    /// <summary>Soundings for one patch. With this many, shares of 2 and 4 in 6 lie three standard errors from the vote.</summary>
    public const int MostSoundings = 80;

    /// <summary>Soundings that a patch takes at a time. Its depth steers its sampling, and with fewer that is too noisy.</summary>
    public const int SoundingsPerRound = 16;

    /// <summary>The share of soundings that must fall out of the level for a space to be bottomless. Beside a wall half of them point down.</summary>
    public const float BottomlessShare = 0.2f;

    /// <summary>The share of the brightest side's light that shows a space to be lit. What rounding lets into a solid is far less.</summary>
    public const float LitRoomShare = 0.02f;

    /// <summary>A space this share as deep as the one beside it is a room too. A cupboard has a seventh of that, a closet a third.</summary>
    public const float RoomDepthShare = 0.25f;

    /// <summary>In texels. A space this deep is a room whatever lies beside it: a line one texel wide is thin for its size.</summary>
    public const float RoomDepthTexels = 16;

    /// <summary>How much a texel is read from behind a wall, for each of the three neighbours there, if it is read fully from its own side.</summary>
    public const float OtherSideWeight = 0.05f;

    /// <summary>In radians from one texel to the next: a surface that turns this much is round, and has its shading carried to its edge.</summary>
    public const float RoundTurn = 0.25f;

    /// <summary>The most that this may change a texel's light. Sky light on a half-round rail changes as much over its outer quarter.</summary>
    public const float MostEdgeStep = 0.35f;

    // Paths.

    /// <summary>Russian roulette ends even a path among white walls after 20 bounces on average.</summary>
    public const float MostSurvival = 0.95f;

    /// <summary>Bounces. It keeps a thread short, and loses 4% of the light that white walls would keep for ever.</summary>
    public const int MostBounces = 64;

    /// <summary>Samples. The fewest that can show an error, and that look clean in place of older light.</summary>
    public const int FirstSamples = 4;

    /// <summary>The same for direct light where one sample has no noise but at a shadow's edge, which two already show.</summary>
    public const int FirstSharpSamples = 2;

    /// <summary>Samples. With fewer, a tile knows too little to guide its rays. Most tiles have settled by then.</summary>
    public const int FirstGuidedSample = 8;

    /// <summary>What the very first sample counts beside later ones. It traces every bounce itself, and has several times their variance.</summary>
    public const float ColdSampleWeight = 0.25f;

    /// <summary>Tiles. A large arrival offers its first bounce light in slices of this size, so that later paths end sooner.</summary>
    public const int ColdSlice = 1024;

    /// <summary>Samples, and shadow rays, that one thread may take in one job. Drivers give up on long loops.</summary>
    public const int MostSamplesPerJob = 16, MostRaysPerJob = 128;

    // The denoiser. Texels mix while they differ by less than about this many standard errors. Wider strides risk more real detail.

    public const float DirectBlurErrors = 2, BounceBlurErrorsNear = 8, BounceBlurErrorsMiddle = 4, BounceBlurErrorsFar = 2.5f;

    // When a tile has had enough. The weights were chosen by trial. Behind a small window the estimate is about half the true error.

    /// <summary>In texels. The level's usual depth counts for no more than this, so that open country makes no nook of a room.</summary>
    public const float UsualDepthTexels = 24;

    /// <summary>The shares of the usual depth below which a space is a nook, and one that is wound as a solid is taken for one.</summary>
    public const float NookDepthShare = 0.75f, SolidDepthShare = 0.9f;

    /// <summary>The least that a texel's variance counts in a nook, and inside a solid or under a cover.</summary>
    public const float NookWeight = 0.05f, HiddenWeight = 0.01f;

    /// <summary>What the variance counts at a chart's edge, where little surface shows it, and at a vertex or a probe, which stratify well.</summary>
    public const float EdgeTexelWeight = 0.1f, LoneTexelWeight = 0.5f;

    /// <summary>Texels a room's depth divided by this apart have views of it that differ enough for their samples to be independent.</summary>
    public const float ViewsAcrossRoom = 10;

    /// <summary>The bounds on what that makes a texel's variance count.</summary>
    public const float LeastCoarseness = 0.5f, MostCoarseness = 4;

    /// <summary>The most of its light that a room is taken to keep from one bounce to the next. Fresh white paint reflects that much.</summary>
    public const float MostReflectance = 0.9f;

    /// <summary>Rays. A tile that has traced fewer may not have met its window yet, however steady it looks.</summary>
    public const int LeastRaysPerTile = 256;

    /// <summary>Paths. A patch inside a solid may rest after this many. Each reads the light of others, so a lit space shows soon.</summary>
    public const int LeastRaysInSolid = 32;

    /// <summary>What each texel of a smaller patch must be worth instead. The first four samples are worth a little more than this.</summary>
    public const float LeastSamplesInSolid = 3;

    /// <summary>Samples that are enough for a tile of a few texels, which could never reach that many rays.</summary>
    public const int LeastSamplesForAnyTile = 32;

    /// <summary>A tile that looks into no room takes at most this many samples, unless the next constant allows more.</summary>
    public const int MostNookSamples = 64;

    /// <summary>The share of the sample limit that such a tile may take, so that a higher limit still reaches it.</summary>
    public const float NookSampleShare = 1f / 8;

    /// <summary>Raw texels are about this many times noisier than denoised ones.</summary>
    public const float DenoiserGain = 4;

    /// <summary>The direct light may have this many times the tolerance: its error lies along shadow edges, where the eye forgives more.</summary>
    public const float DirectLeniency = 2;

    /// <summary>The samples at which a tile may have just the tolerance, and the bounds on its share of it with fewer and with more.</summary>
    public const float EvenSamples = 16, LeastLeniency = 0.5f, MostLeniency = 2.5f;

    /// <summary>The same upper bound for a tile that lies wholly open to a room. If it stops with more, that is reported.</summary>
    public const float OpenLeniency = 1.5f;

    /// <summary>Shares of the layer's mean light. Below the first, light counts as none. Below the others, a room or a nook is dark.</summary>
    public const float FaintShare = 1e-4f, DarkRoomShare = 1e-3f, DarkNookShare = 0.05f;

    /// <summary>The share of a light group's mean light that other lamps are taken to add wherever its own light spills.</summary>
    public const float SpillShare = 0.25f;

    // Following a change.

    /// <summary>Patches in a tile. It holds 16 charts of the least size.</summary>
    public const int PatchSlots = 16;

    /// <summary>What a neighbouring patch's links count beside a patch's own. This is a tent filter.</summary>
    public const float NeighborPatchWeight = 0.5f;

    /// <summary>The novelty from which brighter light is wholly added, and none of it scaled from the old.</summary>
    public const float AddedNovelty = 0.1f;

    /// <summary>What the gap between a patch's own change and the smoothed one counts as error. Most of it is the patch's own noise.</summary>
    public const float DetailWeight = 0.25f;

    /// <summary>The relative change in what a patch's links bring at which the light that they miss is wholly in doubt.</summary>
    public const float DoubtfulChange = 0.25f;

    /// <summary>The relative change in a patch's light that its texels follow in the end. It is half the default tolerance.</summary>
    public const float NotedChange = 0.005f;

    /// <summary>The relative change in a tile's light that is worth a preview: one step of an 8-bit picture in its midtones.</summary>
    public const float VisibleChange = 0.02f;

    /// <summary>Sweeps end when none moves a tile's light by this share. With walls that reflect 80%, under 1% is then still to come.</summary>
    public const float CalmDrift = 0.002f;

    /// <summary>Sweeps over all tiles after which twice that drift counts as calm. With the local ones between, that is some 20 bounces.</summary>
    public const float PatientSweeps = 6;

    /// <summary>While refining, a layer is swept once this share of its tiles has new samples. Fewer would not repay the sweep.</summary>
    public const float SweptShare = 0.05f;

    /// <summary>The most sweeps over the tiles that are still drifting between two over all. Each carries a change one bounce further.</summary>
    public const int MostLocalSweeps = 8;

    /// <summary>Shares of the tolerance: the altered direct light, and the error of a correction, at which a tile samples again.</summary>
    public const float AlteredLeniency = 0.4f, CorrectionLeniency = 0.7f;

    /// <summary>The share of a texel's light by which a neighbour is darker if a shadow ends between them. Falloff alone does less.</summary>
    public const float ShadowEdgeStep = 0.25f;

    // Sharing out the budget.

    /// <summary>Budgets that one update may spend on texels which would otherwise be black.</summary>
    public const int UrgentBudgets = 8;

    /// <summary>The lost shadows that one update looks for on the CPU, strongest first. Audits find the rest a few frames later.</summary>
    public const int MostLostShadows = 16;

    /// <summary>The share of the budget for placing what has moved, and of the rest for showing new light, while there is other work too.</summary>
    public const double ArrivalShare = 0.5, PreviewShare = 0.5;

    /// <summary>Tiles in view that are served for each that is not.</summary>
    public const int SeenTurns = 3;

    /// <summary>A round of refinement lasts this many budgets, or times its sweep's cost. A change waits for it to end.</summary>
    public const int RoundBudgets = 4;

    /// <summary>The constants as WGSL.</summary>
    public static ShaderSource Source => new("bake/constants.wgsl", ToWgsl());

    private static string ToWgsl()
    {
        StringBuilder text = new();
        foreach (FieldInfo field in typeof(BakeConstants).GetFields(BindingFlags.Public | BindingFlags.Static))
        {
            string name = WordStart().Replace(field.Name, "_").ToUpperInvariant();
            text.Append(CultureInfo.InvariantCulture, $"const {name} = {field.GetValue(null)}{(field.FieldType == typeof(int) ? 'u' : 'f')};\n");
        }

        return text.ToString();
    }

    [GeneratedRegex("(?<=.)(?=[A-Z])")]
    private static partial Regex WordStart();
}
