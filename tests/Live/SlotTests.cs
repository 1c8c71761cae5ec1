using System.Reflection;
using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Gpu;
using Kiln.Systems;
using Kiln.Tests.Gpu;
using Kiln.Tests.Support;
using Silk.NET.WebGPU;

namespace Kiln.Tests.Live;

/// <summary>A lightmap can be any 2D texture.</summary>
[Collection("Gpu")]
[Trait("Category", "Live")]
public sealed class SlotTests(GpuFixture gpu)
{
    private readonly GpuDevice device = gpu.Device;

    [Fact]
    public unsafe void ImagesTargetsAndHostTexturesAreDrawnAndReadOnTheNextFrame()
    {
        using Yard yard = Yard.Baked(device);
        using Texture2D image = Texture2D.FromImage(device, new ByteImage(1, 1, [255, 188, 0, 255]));
        using Texture2D drawn = Texture2D.CreateRenderTarget(device, 5, 3, TextureFormat.Rgba16float);
        using Texture2D stored = Texture2D.CreateComputeTarget(device, 1, 1);
        using Texture2D owner = yard.Uniform(new Vector4(7, 8, 9, 1)), hosts = Texture2D.FromHost(device, owner.Handle);
        Clear(drawn, new Vector4(10, 20, 30, 1));
        stored.Write<Half>([(Half)3, (Half)2, (Half)1, (Half)1]);
        foreach ((Texture2D texture, Vector3 lux) in (List<(Texture2D, Vector3)>)
            [(image, new(1, 0.503f, 0)), (drawn, new(10, 20, 30)), (stored, new(3, 2, 1)), (hosts, new(7, 8, 9))])
        {
            yard.Page.Color = texture;
            Yard.AssertNear(lux, yard.View.Lux(Vector3.Zero), 0.01f);
            Yard.AssertNear(lux, yard.Lux());
        }

        yard.Page.Reset();
        Yard.AssertNear(Yard.SunLux, yard.View.Lux(Vector3.Zero), 0.01f);
    }

    [Fact]
    public void WhatTheGameDrawsIntoASlotShowsWithNoCopy()
    {
        using Yard yard = Yard.Baked(device);
        using Texture2D drawn = Texture2D.CreateRenderTarget(device, 4, 4, TextureFormat.Rgba16float);
        yard.Page.Color = drawn;
        yard.View.Lux(Vector3.Zero);

        // With no update between, nothing could have copied it.
        Clear(drawn, new Vector4(40));
        Yard.AssertNear(40, yard.Engine.RaycastLight(Vector3.UnitY, -Vector3.UnitY).IrradianceLux);
        Assert.Same(drawn, yard.Page.Binding.Color);
        (long dispatches, long uploaded) = (device.Dispatches, device.BytesUploaded);
        yard.Engine.Update();
        Assert.Equal((dispatches, uploaded), (device.Dispatches, device.BytesUploaded));
        Yard.AssertNear(40, yard.View.Lux(Vector3.Zero), 0.01f);
    }

    [Theory]
    [InlineData(LightmapEncoding.Rgbm8, false)]
    [InlineData(LightmapEncoding.RgbmLinear, true)]
    [InlineData(LightmapEncoding.DoubleLdrLinear, false)]
    public void EncodedTexturesAreDecodedForRaysAndEdits(LightmapEncoding encoding, bool srgb)
    {
        using Yard yard = Yard.Baked(device);
        using Texture2D texture = Texture2D.FromImage(device, new ByteImage(1, 1, [200, 120, 60, 128]), srgb);
        yard.Page.SetColor(texture, encoding, luxPerUnit: 10);
        Vector3 lux = 10 * encoding.Decode(new Vector4(200, 120, 60, 128) / 255);
        Yard.AssertNear(lux, yard.Lux(), 0.01f);
        yard.Edits.Scale(EditShape.Everywhere, 2);
        Yard.AssertNear(2 * lux, yard.Lux(), 0.01f);
    }

    [Fact]
    public void TheShadowmaskAndDirectionSlotsAreDrawn()
    {
        using Yard yard = new(device);
        yard.World.Get<Light>(yard.Sun).Mode = LightMode.Mixed;
        yard.Engine.Bake();
        using Texture2D quarter = yard.Uniform(new Vector4(0.25f)), color = yard.Uniform(new Vector4(50));
        using Texture2D doubling = yard.Uniform(new(0.5f, 1, 0.5f, 0.5f));
        yard.Page.Shadowmask = quarter;
        Yard.AssertNear(0.25f * Yard.SunLux, yard.View.Lux(Vector3.Zero), 0.02f);

        // A direction's last channel divides the light. Only a normal map makes use of it.
        yard.World.Destroy(yard.Sun);
        yard.MaterialOf(yard.Floor).NormalTexture = new MaterialTexture(new ByteImage(1, 1, [128, 128, 255, 255]));
        yard.View.Settings.View = RenderView.Irradiance;
        (yard.Page.Color, yard.Page.Direction) = (color, null);
        Yard.AssertNear(50, yard.View.Lux(Vector3.Zero), 0.01f);
        yard.Page.Direction = doubling;
        Yard.AssertNear(100, yard.View.Lux(Vector3.Zero), 0.01f);
    }

    [Fact]
    public void ADecalIsLitByTheSlotAndTheEdits()
    {
        using Yard yard = Yard.Baked(device);
        yard.Engine.Decals.GetSpawner(new DecalSettings(Stage.Matte(0.25f))).Spawn(Vector3.Zero, -Vector3.UnitY, 1);
        Yard.AssertNear(Yard.SunLux, yard.View.Lux(Vector3.Zero, albedo: 0.25f), 0.02f);
        using Texture2D texture = yard.Uniform(new Vector4(10, 20, 30, 1));
        yard.Page.Color = texture;
        Yard.AssertNear(new Vector3(10, 20, 30), yard.View.Lux(Vector3.Zero, albedo: 0.25f), 0.02f);
        yard.Edits.Scale(EditShape.Sphere(Vector3.Zero, 2), 3);
        Yard.AssertNear(new Vector3(30, 60, 90), yard.View.Lux(Vector3.Zero, albedo: 0.25f), 0.02f);
    }

    [Fact]
    public void AWrongTextureIsRefusedWithTheReasonAndChangesNothing()
    {
        using Yard yard = new(device);
        yard.AddTile(2, LightingPolicy.Vertex);
        yard.Engine.Bake();
        LightmapPage page = yard.Page;
        Refuse("R32Uint", TextureFormat.R32Uint, texture => page.Color = texture);
        Refuse("Depth32float", TextureFormat.Depth32float, texture => page.Shadowmask = texture);
        Refuse("needs 3 channels", TextureFormat.R8Unorm, texture => page.Color = texture);
        Refuse("sRGB", TextureFormat.Rgba8UnormSrgb, texture => page.Direction = texture);
        Refuse("Rgba16float", TextureFormat.Rgba8Unorm, page.BakeInto);
        Refuse("disposed", TextureFormat.Rgba8Unorm, texture =>
        {
            texture.Dispose();
            page.Color = texture;
        });

        using Texture2D small = yard.Uniform(Vector4.One);
        using Texture2D unsampled = new(
            new GpuTexture(device, "sky", new(page.Width, page.Height, TextureFormat.Rgba8Unorm, TextureUsage.RenderAttachment)));
        Assert.Contains("lit vertices", Assert.Throws<ArgumentException>(() => page.Color = small).Message);
        Assert.Matches("sky.*TextureBinding", Assert.Throws<ArgumentException>(() => page.Color = unsampled).Message);
        Assert.True(page.IsRefining);
        Yard.AssertNear(Yard.SunLux, yard.Lux());

        // Nothing public but Texture2D fits a slot, and it cannot be derived from or made around another kind of texture.
        Assert.True(typeof(Texture2D).IsSealed);
        Assert.Empty(typeof(Texture2D).GetConstructors(BindingFlags.Public | BindingFlags.Instance));

        void Refuse(string reason, TextureFormat format, Action<Texture2D> use)
        {
            using Texture2D texture = Texture2D.Create(device, page.Width, page.Height, format);
            Assert.Contains(reason, Assert.Throws<ArgumentException>(() => use(texture)).Message);
        }
    }

    [Fact]
    public void AForeignPageIsNeverWrittenStopsRefiningAndCatchesUpAfterwards()
    {
        using Yard yard = Yard.Baked(device);
        Texture2D texture = yard.Uniform(new Vector4(5), yard.Page.Width, yard.Page.Height);
        yard.Page.Color = texture;
        LightmapEdit paint = yard.Edits.Paint(EditShape.Sphere(Vector3.Zero, 2), new Vector3(10));
        long rays = yard.Engine.Progress.Rays;
        yard.World.Get<Light>(yard.Sun).Intensity = 300;
        yard.Stage.Settle();
        Assert.False(yard.Page.IsRefining);
        Assert.Equal(rays, yard.Engine.Progress.Rays);
        Yard.AssertNear(15, yard.Lux());
        Assert.All(texture.ReadFloats().Pixels.ToArray(), texel => Assert.Equal(new Vector4(5), texel));

        texture.Write<Half>([.. Enumerable.Repeat((Half)8, 4 * texture.Width * texture.Height)]);
        Yard.AssertNear(18, yard.Lux());

        texture.Dispose();
        yard.Edits.Remove(paint);
        yard.Stage.Settle();
        Yard.AssertNear(300, yard.Lux());
    }

    [Fact]
    public void EditsOverALargerTargetKeepItsDetailAndFollowItWhenTold()
    {
        using Yard yard = Yard.Baked(device);
        (int width, int height) = (3 * yard.Page.Width + 1, 2 * yard.Page.Height);
        Vector4[] stripes = [.. Enumerable.Range(0, width * height).Select(texel => new Vector4(16 + 16 * (texel % 2)))];
        using Texture2D fine = Texture2D.FromImage(device, new FloatImage(width, height, stripes));
        yard.Page.Color = fine;
        yard.Edits.Darken(EditShape.Box(new Vector3(2, 0, 0), new Vector3(2, 1, 2)));
        Assert.All(stripes.Zip(yard.Shown()), pair => Assert.Contains(pair.Second.X * 16, (float[])[0, pair.First.X]));
        Assert.Equal(Vector3.Zero, yard.Lux(1.15f, 0.85f));
        Assert.InRange(yard.Lux(0.85f, 0.85f).X, 16, 32);

        using Texture2D drawn = Texture2D.CreateRenderTarget(device, 2, 2, TextureFormat.Rgba16float);
        yard.Page.Color = drawn;
        Assert.Equal(Vector3.Zero, yard.Lux());
        Clear(drawn, new Vector4(40));
        yard.Page.NotifyChanged();
        Yard.AssertNear(40, yard.Lux());
        Assert.Equal(Vector3.Zero, yard.Lux(2));
    }

    [Fact]
    public void ATextureThatKilnIsAskedToBakeIntoGoesOnRefining()
    {
        using Yard yard = Yard.Baked(device);
        using Texture2D target = Texture2D.Create(device, yard.Page.Width, yard.Page.Height, TextureFormat.Rgba16float);
        yard.Page.BakeInto(target);
        yard.World.Get<Light>(yard.Sun).Intensity = 300;
        yard.Stage.Settle();
        Assert.Same(target, yard.Page.Binding.Color);
        Yard.AssertNear(300, yard.Lux());
    }

    [Fact]
    public void AnInstanceAddedBesideAForeignPageIsLit()
    {
        using Yard yard = Yard.Baked(device);
        using Texture2D texture = yard.Uniform(Vector4.One);
        yard.Page.Color = texture;
        yard.AddTile(2, LightingPolicy.Pixel);
        yard.Stage.Settle();
        Yard.AssertNear(Yard.SunLux, yard.Lux(2));
        Yard.AssertNear(1, yard.Lux());
    }

    [Fact]
    public void DisposingInAnyOrderNeitherCrashesNorLeaks()
    {
        Random random = new(5);
        for (int round = 0; round < 8; round++)
        {
            (int resources, long bytes) = (device.LiveResources, device.LiveBytes);
            Yard yard = Yard.Baked(device);
            (LightmapPage page, Texture2D own) = (yard.Page, yard.Page.Color);
            Texture2D color = yard.Uniform(Vector4.One), direction = yard.Uniform(Vector4.One), mask = yard.Uniform(Vector4.One);
            (page.Color, page.Direction, page.Shadowmask) = (color, direction, mask);
            LightmapSnapshot snapshot = yard.Edits.TakeSnapshot();
            EditFunction function =
                yard.Edits.Compile("alias Parameters = f32; fn edit(texel: Texel, lux: Parameters) -> vec3f { return vec3f(lux); }");
            yard.Edits.CrossFade(snapshot, 0.5f);
            yard.Edits.Apply(function, 1f);
            yard.View.Lux(Vector3.Zero);
            LightQuery query = yard.Engine.CreateLightQuery();
            query.Submit([new LightRay(Vector3.UnitY, -Vector3.UnitY)]);

            // What the engine made need not be disposed at all.
            IDisposable[] all =
                [yard, color, direction, mask, own, page.EditedColor!, .. (IDisposable[])(round % 2 == 0 ? [] : [snapshot, function, query])];
            random.Shuffle(all);
            foreach ((int index, IDisposable item) in all.Index())
            {
                item.Dispose();
                if (index < Array.IndexOf(all, yard))
                {
                    yard.View.Frame();
                    Assert.True(yard.Lux().X > 0);
                }
            }

            Array.ForEach(all, item => item.Dispose());
            Assert.Equal((resources, bytes), (device.LiveResources, device.LiveBytes));
            Assert.Throws<ObjectDisposedException>(page.Reset);
        }
    }

    private void Clear(Texture2D target, Vector4 color)
    {
        using GpuEncoder encoder = device.BeginCommands("clear");
        encoder.BeginRenderPass("clear", new ColorAttachment(target, color));
        encoder.Submit();
    }
}
