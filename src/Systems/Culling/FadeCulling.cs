using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Kiln.Ecs;

namespace Kiln.Systems;

/// <summary>Frustum and fade culling in one branch-free pass over plain spans, from any ECS and any thread.</summary>
/// <remarks>
/// A sphere's size on screen is taken as if the camera looked straight at it, so turning the camera fades nothing.
/// The frustum test is by planes: it keeps every sphere that is in view, and a few just outside the corners.
/// </remarks>
public static class FadeCulling
{
    /// <summary>Writes how much of each instance shows, from 0 (not drawn) to 255 (solid).</summary>
    /// <param name="view">The camera.</param>
    /// <param name="spheres">Each instance's bounds.</param>
    /// <param name="fades">Each instance's fade, or none at all for structure, which never fades.</param>
    /// <param name="levelFade">What zeros in <paramref name="fades"/> stand for.</param>
    /// <param name="opacities">One result for each sphere.</param>
    public static void Cull(in CameraView view, ReadOnlySpan<WorldSphere> spheres, ReadOnlySpan<Fade> fades, Fade levelFade, Span<byte> opacities)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(opacities.Length, spheres.Length);
        if (!fades.IsEmpty)
        {
            ArgumentOutOfRangeException.ThrowIfNotEqual(fades.Length, spheres.Length);
        }

        var kernel = new Kernel(view, levelFade.Or(Fade.Default));
        int block = Vector<byte>.Count, whole = spheres.Length / block * block;
        kernel.Run(spheres[..whole], fades.IsEmpty ? default : fades[..whole], opacities);
        if (whole < spheres.Length)
        {
            // The rest goes through the same code, padded, so that a result never depends on an instance's place in the span.
            Span<WorldSphere> lastSpheres = stackalloc WorldSphere[block];
            Span<Fade> lastFades = stackalloc Fade[fades.IsEmpty ? 0 : block];
            Span<byte> lastOpacities = stackalloc byte[block];
            spheres[whole..].CopyTo(lastSpheres);
            fades[Math.Min(whole, fades.Length)..].CopyTo(lastFades);
            kernel.Run(lastSpheres, lastFades, lastOpacities);
            lastOpacities[..(spheres.Length - whole)].CopyTo(opacities[whole..]);
        }
    }

    /// <summary>The view's numbers, each spread over all lanes. Perspective and orthographic views differ only in their values.</summary>
    private readonly struct Kernel
    {
        private readonly Lanes3 eye, right, up, forward;
        private readonly Side horizontal, vertical;
        private readonly Vector<float> near, far, pixelsPerRadius, perspective, leastDistanceSquared, levelStart, levelEnd;

        public Kernel(in CameraView view, Fade levelFade)
        {
            (eye, right, up, forward) = (new(view.Position), new(view.Right), new(view.Up), new(view.Forward));
            (horizontal, vertical) = (new(view.HalfSize.X, view.IsOrthographic), new(view.HalfSize.Y, view.IsOrthographic));
            (near, far) = (new(view.NearMeters), new(view.FarMeters));
            pixelsPerRadius = new(view.HeightPixels / view.HalfSize.Y);
            (perspective, leastDistanceSquared) = (new(view.IsOrthographic ? 0f : 1f), new(view.IsOrthographic ? 1 : 1e-20f));
            (levelStart, levelEnd) = (new(levelFade.StartPixels), new(levelFade.EndPixels));
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Run(ReadOnlySpan<WorldSphere> spheres, ReadOnlySpan<Fade> fades, Span<byte> opacities)
        {
            ref float sphere = ref Unsafe.As<WorldSphere, float>(ref MemoryMarshal.GetReference(spheres));
            ref float fade = ref Unsafe.As<Fade, float>(ref MemoryMarshal.GetReference(fades));
            ref byte result = ref MemoryMarshal.GetReference(opacities);
            for (nuint i = 0; i < (nuint)spheres.Length; i += (nuint)Vector<float>.Count)
            {
                Lanes.LoadQuads(ref Unsafe.Add(ref sphere, 4 * i), out var x, out var y, out var z, out var radius);
                (x, y, z) = (x - eye.X, y - eye.Y, z - eye.Z);
                Vector<float> depth = forward.Dot(x, y, z);
                Vector<int> isInside = horizontal.Reaches(right.Dot(x, y, z), depth, radius) & vertical.Reaches(up.Dot(x, y, z), depth, radius)
                    & Vector.GreaterThanOrEqual(depth + radius, near) & Vector.LessThanOrEqual(depth - radius, far);
                Vector<int> opacity = fades.IsEmpty ? new(255) : Opacity(ref Unsafe.Add(ref fade, 2 * i), x, y, z, radius);
                Lanes.StoreBytes(opacity & isInside, ref Unsafe.Add(ref result, i));
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private Vector<int> Opacity(ref float fade, Vector<float> x, Vector<float> y, Vector<float> z, Vector<float> radius)
        {
            Lanes.LoadPairs(ref fade, out Vector<float> start, out Vector<float> end);
            start |= levelStart & Vector.Equals<float>(start, Vector<float>.Zero);
            end = Vector.MinNative(start, end | (levelEnd & Vector.Equals<float>(end, Vector<float>.Zero)));

            // The size is pixelsPerRadius * radius / tangent, where the tangent runs from the eye to the sphere's outline.
            Vector<float> squared = Vector.MultiplyAddEstimate(x, x, Vector.MultiplyAddEstimate(y, y, z * z));
            squared = Vector.MultiplyAddEstimate(-radius, radius, squared);
            Vector<float> tangent = Vector.SquareRoot(Vector.MaxNative(squared * perspective, leastDistanceSquared));
            Vector<float> excess = Vector.MultiplyAddEstimate(-end, tangent, pixelsPerRadius * radius);
            Vector<float> share = excess / (Vector.MaxNative(start - end, new(1e-6f)) * tangent);
            return Vector.ConvertToInt32Native(Vector.Ceiling(Vector.ClampNative(share, Vector<float>.Zero, Vector<float>.One) * 255));
        }
    }

    /// <summary>Two opposite planes of the frustum, which are one test on the distance from the axis.</summary>
    private readonly struct Side(float halfSize, bool isOrthographic)
    {
        private readonly Vector<float> offset = new(isOrthographic ? halfSize : 0), slope = new(isOrthographic ? 0 : halfSize);
        private readonly Vector<float> secant = new(isOrthographic ? 1 : MathF.Sqrt(1 + halfSize * halfSize));

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Vector<int> Reaches(Vector<float> across, Vector<float> depth, Vector<float> radius) => Vector.LessThanOrEqual(
            Vector.Abs(across), Vector.MultiplyAddEstimate(depth, slope, Vector.MultiplyAddEstimate(radius, secant, offset)));
    }

    private readonly struct Lanes3(Vector3 value)
    {
        public readonly Vector<float> X = new(value.X), Y = new(value.Y), Z = new(value.Z);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Vector<float> Dot(Vector<float> x, Vector<float> y, Vector<float> z) =>
            Vector.MultiplyAddEstimate(x, X, Vector.MultiplyAddEstimate(y, Y, z * Z));
    }
}
