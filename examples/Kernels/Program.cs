using Examples;
using Kiln.Ecs;
using Kiln.Systems;

// Columns as any ECS keeps them: a rock near by, one far off, one too far to see, and one behind the camera.
WorldSphere[] spheres = [.. new[] { -5, -25, -90, 1 }.Select(z => new WorldSphere(new Vector3(0, 0, z), RadiusMeters: 0.5f))];
Fade[] fades = new Fade[spheres.Length]; // Zeros stand for the level's fade.
byte[] opacities = new byte[spheres.Length];

CameraView view = new(new Camera { VerticalFieldOfViewRadians = MathF.PI / 2 }, Matrix4x4.Identity, widthPixels: 1500, heightPixels: 1500);
FadeCulling.Cull(view, spheres, fades, levelFade: new Fade(StartPixels: 40, EndPixels: 20), opacities);

Check.Near("The near rock's opacity", opacities[0], 255);
Check.Near("The far rock's, at 30 pixels across", opacities[1], 128);
Check.Near("The others'", opacities[2] + opacities[3], 0);
