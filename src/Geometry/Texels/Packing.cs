using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Kiln.Geometry;

/// <summary>The CPU's side of WGSL's packing functions.</summary>
internal static class Packing
{
    /// <summary>For <c>unpack2x16float</c>.</summary>
    public static uint Halves(float low, float high) => (uint)FourHalves(new Vector4(low, high, 0, 0));

    /// <summary>Rounds as <see cref="Half"/> does, but to the greatest finite one in place of infinity. The first is lowest.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong FourHalves(Vector4 values)
    {
        const uint LeastNormal = 113u << 23, BiasChange = 112u << 23, OneHalf = 126u << 23;
        Vector128<float> floats = values.AsVector128();
        Vector128<uint> sizes = Vector128.Min(Vector128.Abs(floats).AsUInt32(), Vector128.Create(65504f).AsUInt32());

        // The last place of 0.5 is that of a denormal half, so adding it rounds. Other ties go to even by the lowest bit that is kept.
        Vector128<uint> denormal = (sizes.AsSingle() + Vector128.Create(0.5f)).AsUInt32() - Vector128.Create(OneHalf);
        Vector128<uint> normal = (sizes - Vector128.Create(BiasChange - 0xfff) + (sizes >> 13 & Vector128<uint>.One)) >> 13;
        Vector128<uint> halves = Vector128.ConditionalSelect(Vector128.LessThan(sizes, Vector128.Create(LeastNormal)), denormal, normal)
            | Vector128.IsNaN(floats).AsUInt32() >> 17 | floats.AsUInt32() >> 31 << 15;
        return Vector128.Narrow(halves, halves).AsUInt64().ToScalar();
    }

    public static Vector2 FromHalves(uint bits) => FromFourHalves(bits).AsVector2();

    /// <summary>Four halves at once, the lowest first. <see cref="Half"/> takes a call for each.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector4 FromFourHalves(ulong bits)
    {
        // Moved to a float's place, a half is too small by the difference of their exponent biases. That holds for denormals too.
        Vector128<uint> halves = Vector128.WidenLower(Vector128.CreateScalar(bits).AsUInt16()), sizes = halves & Vector128.Create(0x7fffu);
        Vector128<uint> finite = ((sizes << 13).AsSingle() * BitConverter.UInt32BitsToSingle((127u + 112) << 23)).AsUInt32();
        Vector128<uint> infinite = Vector128.GreaterThanOrEqual(sizes, Vector128.Create(0x7c00u)) & Vector128.Create(0x7f800000u);
        return (finite | infinite | (halves ^ sizes) << 16).AsSingle().AsVector4();
    }

    /// <summary>For <c>unpack2x16unorm</c>.</summary>
    public static uint Unorm16(Vector2 value)
    {
        Vector2 scaled = Vector2.Clamp(value, Vector2.Zero, Vector2.One) * 65535 + new Vector2(0.5f);
        return (uint)scaled.X | (uint)scaled.Y << 16;
    }

    /// <summary>For <c>unpack4x8unorm</c>.</summary>
    public static uint Unorm8(Vector4 value)
    {
        Vector4 scaled = Vector4.Clamp(value, Vector4.Zero, Vector4.One) * 255 + new Vector4(0.5f);
        return (uint)scaled.X | (uint)scaled.Y << 8 | (uint)scaled.Z << 16 | (uint)scaled.W << 24;
    }

    /// <summary>A unit vector folded onto a square, for <c>unpack2x16snorm</c>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static uint Octahedral(Vector3 unit)
    {
        Vector2 flat = new Vector2(unit.X, unit.Y) / Vector3.Sum(Vector3.Abs(unit));
        if (unit.Z < 0)
        {
            flat = Vector2.CopySign(Vector2.One - Vector2.Abs(new Vector2(flat.Y, flat.X)), flat);
        }

        flat = Vector2.Round(flat * 32767);
        return (ushort)(short)flat.X | (uint)(short)flat.Y << 16;
    }

    public static Vector3 FromOctahedral(uint bits)
    {
        Vector2 flat = new Vector2((short)bits, (short)(bits >> 16)) / 32767;
        float z = 1 - MathF.Abs(flat.X) - MathF.Abs(flat.Y);
        return Vector3.Normalize(new Vector3(flat - Vector2.CopySign(new Vector2(MathF.Max(-z, 0)), flat), z));
    }
}
