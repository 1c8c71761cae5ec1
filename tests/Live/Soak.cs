using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Gpu;
using Kiln.Systems;
using Kiln.Tests.Decals;
using Kiln.Tests.Support;

namespace Kiln.Tests.Live;

/// <summary>A small game that makes the public API's calls in a seeded random order, in a world of its own.</summary>
internal sealed class Soak : IDisposable
{
    private readonly Random random;
    private readonly Texture2D target;
    private readonly List<IDisposable> loose = [];
    private readonly List<DecalTrail> trails = [];
    private readonly Material[] materials = [Stage.Matte(0.5f), Stage.Matte(new Vector3(0.6f, 0.3f, 0.2f)), new() { TwoSided = true }];
    private readonly Material[] paints = [Stage.Matte(0.2f), new() { EmissionNits = new Vector3(20) }];
    private readonly LightQuery query;
    private readonly Action[] moves;

    public Soak(GpuDevice device, int seed)
    {
        random = new Random(seed);
        Engine = new Engine(device, World);
        (Engine.BakeSettings.TexelsPerMeter, Engine.BakeSettings.MaximumSamples, Engine.BakeSettings.PageSize) = (3, 8, 64);
        (Engine.RenderSettings.View, Engine.RenderSettings.Multisampling) = (RenderView.Irradiance, false);
        (Engine.RenderSettings.ExposureEv100, Engine.RenderSettings.ShadowMapSize, Engine.LightProbes.SpacingMeters) = (4, 64, 2);
        (target, query) = (Texture2D.CreateRenderTarget(device, 48, 48), Engine.CreateLightQuery());
        World.Create(new Transform(), new Instance(Engine.AddMesh(new MeshBuilder().AddPlane(Vector3.Zero, new Vector2(5)).Build())));
        Engine.Camera = World.Create(Transform.LookAt(new Vector3(0, 5, 4), Vector3.Zero), new Camera());
        AddLamp();
        moves =
        [
            AddInstance, AddInstance, AddInstance, AddLamp, ChangeInstance, ChangeInstance, ChangeInstance, ChangeInstance, ChangeLamp, Destroy,
            ChangeMaterial, AddEdit, AddEdit, ChangeEdit, FillSlot, DisposeSomething, Spawn, Spawn, Spawn, Place, ChangePlaced, Ask, Ask,
            DoSomethingRare, Draw, () => Engine.Update(), Frame, Frame, Frame, Frame, Frame, Frame,
        ];
    }

    public World World { get; } = new();

    public Engine Engine { get; }

    public void Step() => Pick(moves)();

    public void Frame()
    {
        Engine.Update(random.Next(2) / 60f);
        Draw();
        Engine.Device.WaitIdle();
    }

    /// <summary>The baked light under a grid of rays, as of the last update.</summary>
    public static Vector3[] Read(Engine engine) =>
    [
        .. engine.RaycastLight([.. Enumerable.Range(0, 225).Select(static ray => new LightRay(
            new Vector3(ray % 15 * 0.31f - 2.2f, 5, ray / 15 * 0.31f - 2.2f), -Vector3.UnitY, Filter: new() { StaticOnly = true }))])
            .Select(static hit => hit.BakedLux),
    ];

    public void Dispose()
    {
        IDisposable[] all = [Engine, target, query, .. loose];
        random.Shuffle(all);
        Array.ForEach(all, static item => item.Dispose());
    }

    private void Draw()
    {
        if (World.Has<WorldTransform>(Engine.Camera))
        {
            Engine.Draw(target);
        }
    }

    private T Pick<T>(IReadOnlyList<T> items) => items[random.Next(items.Count)];

    private void Either(params Action[] actions) => Pick(actions)();

    private Vector3 Point(float height = 0) => random.InCube(2) with { Y = height };

    /// <summary>Does something to any entity with a component, but for the floor.</summary>
    private void With<T>(Action<Entity> action)
        where T : unmanaged
    {
        List<Entity> entities = [];
        foreach (Chunk chunk in World.Query(new QueryDescription().WithAll<T, Transform>()))
        {
            entities.AddRange(chunk.Entities);
        }

        if (entities.FindAll(static entity => entity.Id > 0) is [_, ..] found)
        {
            action(Pick(found));
        }
    }

    private void Toggle<T>(Entity entity)
        where T : unmanaged => (World.Has<T>(entity) ? (Action<Entity>)World.Remove<T> : World.Add<T>)(entity);

    private MeshHandle NewMesh()
    {
        MeshBuilder shapes = new() { Material = Pick(materials) };
        Either(() => shapes.AddBox(new Vector3(-0.3f), new Vector3(0.3f)), () => shapes.AddPlane(Vector3.Zero, Vector2.One, 2, 2));
        return Engine.AddMesh(shapes.Build());
    }

    private void AddInstance() =>
        World.Create(new Transform(Point(random.Between(0.35f, 1))), new Instance(NewMesh()), new Lighting((LightingPolicy)(random.Next(5) % 3)));

    private void AddLamp() => World.Create(new Transform(Point(3)), new Light { Intensity = 100, Group = random.Next(3) });

    private void ChangeInstance() => With<Instance>(entity => Either(
        () => World.Get<Transform>(entity).Position = Point(random.Between(0.35f, 1)),
        () => World.Get<Transform>(entity).Scale = new Vector3(random.Between(0.5f, 3) * Pick([1, 1, -1]), 1, random.Between(0.5f, 2)),
        () => World.Set(entity, new Lighting((LightingPolicy)random.Next(3))),
        () => World.Add(entity, new MaterialOverride { Tint = new Vector3(random.NextSingle()) }),
        () => Replace(entity, () => World.Set(entity, new Instance(NewMesh()))),
        () => Toggle<Hidden>(entity),
        () => Toggle<Dynamic>(entity)));

    private void Replace(Entity entity, Action change)
    {
        MeshHandle mesh = World.Read<Instance>(entity).Mesh;
        change();
        Engine.RemoveMesh(mesh);
    }

    private void ChangeLamp() => With<Light>(lamp => Either(
        () => World.Get<Transform>(lamp).Position = Point(3),
        () => World.Get<Light>(lamp).Group = random.Next(3),
        () => World.Get<Light>(lamp).Mode = Pick([LightMode.Baked, LightMode.Mixed]),
        () => Engine.SetLightGroupTint(1 + random.Next(2), new Vector3(random.Between(0, 2))),
        () => Toggle<Hidden>(lamp)));

    private void Destroy() => Either(
        () => With<Instance>(entity => Replace(entity, () => World.Destroy(entity))),
        () => With<Instance>(entity => Replace(entity, () => World.Remove<Instance>(entity))),
        () => With<Light>(World.Destroy),
        () => With<PlacedDecal>(World.Destroy));

    private void ChangeMaterial() => Either(
        () => Pick(materials).BaseColor = new Vector4(new Vector3(random.Between(0.1f, 0.8f)), 1),
        () => Pick(materials).TwoSided ^= true,
        () => Pick(paints).EmissionNits = new Vector3(20 * random.Next(2)));

    private EditShape Shape() => Pick([EditShape.Everywhere, EditShape.Sphere(Point(), 1), EditShape.Box(Point(), new Vector3(2))]);

    private T Keep<T>(T item)
        where T : IDisposable
    {
        loose.Add(item);
        return item;
    }

    private void AddEdit() => Either(
        () => Engine.Edits.Paint(Shape(), new Vector3(5)),
        () => Engine.Edits.Darken(Shape(), 0.3f),
        () => Engine.Edits.CrossFade(Keep(Engine.Edits.TakeSnapshot()), 0.5f, Shape()));

    private void ChangeEdit()
    {
        if (Engine.Edits.Count > 0 && Pick(Engine.Edits) is var edit)
        {
            Either(() => edit.Shape = Shape(), () => edit.Strength = random.NextSingle(), () => Engine.Edits.Remove(edit));
        }
    }

    private void FillSlot()
    {
        if (Engine.Pages.Count > 0 && Pick(Engine.Pages) is var page)
        {
            Texture2D texture = Keep(Texture2D.Create(Engine.Device, page.Width, page.Height, Silk.NET.WebGPU.TextureFormat.Rgba16float));
            Either(
                () => page.Color = texture, () => page.Direction = texture,
                () => page.Shadowmask = null, () => page.BakeInto(texture), page.Reset);
        }
    }

    private void DisposeSomething() => loose.ElementAtOrDefault(random.Next(loose.Count))?.Dispose();

    private void Spawn()
    {
        DecalSpawner spawner = Engine.Decals.GetSpawner(new DecalSettings(paints[0]) { Mode = (DecalMode)random.Next(2), MaxTrisTotal = 40 });
        Either(
            () => spawner.Spawn(Point(0.5f), -Vector3.UnitY, 2),
            () => spawner.Spawn(Point(0.5f), -Vector3.UnitY, 2),
            () => World.Create(new DecalRequest(spawner.Handle, new DecalProjection(Point(0.5f), -Vector3.UnitY, new Vector2(2)))),
            () => trails.Add(spawner.CreateTrail(0.3f, 0.1f)),
            () => trails.ForEach(trail => trail.Extend(Point(), -Vector3.UnitY)),
            () => spawner.ReadBack());
    }

    private void Place() => World.Get<PlacedDecal>(Engine.PlacedDecals.Place(DecalStage.Above(Point(1.5f), 1.5f), Pick(paints))).ForwardMeters = 2;

    private void ChangePlaced() => With<PlacedDecal>(decal => Either(
        () => World.Get<Transform>(decal).Position = Point(1.5f),
        () => World.Get<PlacedDecal>(decal).Link ^= true,
        () => With<Instance>(receiver => Engine.PlacedDecals.SetReceivers(decal, [new DecalReceiver(receiver)])),
        () => Engine.PlacedDecals.BuildMeshes(decal),
        () => Engine.PlacedDecals.Remove(decal),
        () => Toggle<Hidden>(decal)));

    private void Ask()
    {
        if (query.Poll() || !query.IsPending)
        {
            query.Submit([.. Enumerable.Range(0, 20).Select(_ => new LightRay(Point(4), -Vector3.UnitY))], [Point(1)]);
        }

        Assert.InRange(Engine.RaycastLight(Point(4), -Vector3.UnitY).IrradianceLux.X + Engine.MeasureLight(Point(1)).BrightnessLux, 0, 1e5f);
        Engine.FindNearestPoint(Point(), 1, out _);
    }

    private void DoSomethingRare() => Either(
        () => Engine.BakeSettings.TexelsPerMeter = 2 + random.Next(3),
        () => Engine.LightProbes.SpacingMeters = Pick<float>([0, 2, 2.5f]),
        () => Engine.Bake(),
        () =>
        {
            using TempFolder folder = new();
            using Engine other = new(Engine.Device);
            Engine.CaptureBake().Save(folder.Path);
            other.Load(folder.Path);
            other.Update();
            Engine.Edits.CrossFade(Keep(Engine.Edits.LoadSnapshot(SavedBake.Load(folder.Path))), 0.5f);
        });
}
