using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Kiln.Geometry;

/// <summary>
/// Eight children in 80 bytes, after Ylitie, Karras and Laine's compressed wide BVHs. Memory reads dominate a walk on
/// any adapter, so each child box is six bytes on a grid over the node. The first slots hold nodes and the next
/// hold leaves, and each kind lies in a row. <c>bake/scene/walk.wgsl</c> reads the same bytes.
/// </summary>
[StructLayout(LayoutKind.Sequential, Size = 80)]
internal struct WideNode
{
    public const int Width = 8;

    /// <summary>A box counts as hit if it is missed by this factor, which is a few units in the last place.</summary>
    public const float RoundingSlack = 1.000001f;

    public Vector3 Origin;

    /// <summary>The upper halves of the grid's X step (low) and Y step (high) as floats.</summary>
    public uint StepXY;

    public int FirstChild, FirstLeaf;

    /// <summary>How many slots hold a node, and how many hold anything.</summary>
    public ushort ChildCount, SlotCount;

    public float StepZ;

    /// <summary>Eight bytes each, one for every slot: least X, Y and Z, then greatest X, Y and Z.</summary>
    public GridBytes Grid;

    public readonly Vector3 Step => new(BitConverter.UInt32BitsToSingle(StepXY << 16), BitConverter.UInt32BitsToSingle(StepXY & 0xffff0000), StepZ);

    private readonly uint FilledSlots => (1u << SlotCount) - 1;

    /// <summary>Lays the grid over a box, a little beyond it so that rounding in a walk cannot lose a hit.</summary>
    public void SetBounds(Box bounds)
    {
        Vector3 margin = Margin(bounds) * 2;
        Origin = bounds.Min - margin;
        Vector3 step = (bounds.Max + margin - Origin) / 254;
        StepXY = UpperHalfRoundedUp(step.X) >> 16 | UpperHalfRoundedUp(step.Y);
        StepZ = step.Z;

        static uint UpperHalfRoundedUp(float value) => (BitConverter.SingleToUInt32Bits(value) + 0xffff) & 0xffff0000;
    }

    public void SetSlotBounds(int slot, Box bounds)
    {
        Vector3 margin = Margin(bounds), step = Step;
        Vector3 least = (bounds.Min - margin - Origin) / step, greatest = (bounds.Max + margin - Origin) / step;
        for (int axis = 0; axis < 3; axis++)
        {
            Grid[axis * Width + slot] = (byte)Math.Clamp(MathF.Floor(least[axis] - 0.01f), 0, 255);
            Grid[(axis + 3) * Width + slot] = (byte)Math.Clamp(MathF.Ceiling(greatest[axis] + 0.01f), 0, 255);
        }
    }

    /// <summary>A filled slot's box, as the grid has rounded it outward.</summary>
    public readonly Box BoundsAt(int slot) => new(
        Origin + Step * new Vector3(Grid[slot], Grid[Width + slot], Grid[2 * Width + slot]),
        Origin + Step * new Vector3(Grid[3 * Width + slot], Grid[4 * Width + slot], Grid[5 * Width + slot]));

    /// <summary>Gives the node and its filled slots new boxes.</summary>
    public void Fit(Box bounds, ReadOnlySpan<Box> slots)
    {
        if (!bounds.IsEmpty)
        {
            SetBounds(bounds);
        }

        for (int slot = 0; slot < Width; slot++)
        {
            if (!slots[slot].IsEmpty)
            {
                SetSlotBounds(slot, slots[slot]);
            }
        }
    }

    /// <summary>One bit for each slot whose box the ray meets before a distance. <paramref name="near"/> says where.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly uint SlotsHit(Vector3 rayOrigin, Vector3 inverseDirection, float maxDistance, out Vector256<float> near)
    {
        Vector3 scale = Step * inverseDirection, offset = (Origin - rayOrigin) * inverseDirection;
        Vector256<float> x0 = Row(0) * scale.X + Vector256.Create(offset.X), x1 = Row(3) * scale.X + Vector256.Create(offset.X);
        Vector256<float> y0 = Row(1) * scale.Y + Vector256.Create(offset.Y), y1 = Row(4) * scale.Y + Vector256.Create(offset.Y);
        Vector256<float> z0 = Row(2) * scale.Z + Vector256.Create(offset.Z), z1 = Row(5) * scale.Z + Vector256.Create(offset.Z);
        near = Vector256.MaxNative(
            Vector256.MaxNative(Vector256.MinNative(x0, x1), Vector256.MinNative(y0, y1)),
            Vector256.MaxNative(Vector256.MinNative(z0, z1), Vector256<float>.Zero));
        Vector256<float> far = Vector256.MinNative(
            Vector256.MinNative(Vector256.MaxNative(x0, x1), Vector256.MaxNative(y0, y1)),
            Vector256.MinNative(Vector256.MaxNative(z0, z1), Vector256.Create(maxDistance)));
        return Vector256.LessThanOrEqual(near, far * RoundingSlack).ExtractMostSignificantBits() & FilledSlots;
    }

    /// <summary>One bit for each slot whose box overlaps another.</summary>
    public readonly uint SlotsOverlapping(Box box)
    {
        Vector3 least = (box.Min - Origin) / Step, greatest = (box.Max - Origin) / Step;
        Vector256<float> overlap = Vector256<float>.AllBitsSet;
        for (int axis = 0; axis < 3; axis++)
        {
            overlap &= Vector256.LessThanOrEqual(Row(axis), Vector256.Create(greatest[axis]))
                & Vector256.GreaterThanOrEqual(Row(axis + 3), Vector256.Create(least[axis]));
        }

        return overlap.ExtractMostSignificantBits() & FilledSlots;
    }

    /// <summary>The node in a slot, or -1.</summary>
    public readonly int ChildAt(int slot) => slot < ChildCount ? FirstChild + slot : -1;

    /// <summary>The leaf in a slot, or -1.</summary>
    public readonly int LeafAt(int slot) => slot >= ChildCount && slot < SlotCount ? FirstLeaf + slot - ChildCount : -1;

    private static Vector3 Margin(Box bounds) => Vector3.Max(Vector3.Abs(bounds.Min), Vector3.Abs(bounds.Max)) * 2.4e-7f + new Vector3(1e-12f);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly Vector256<float> Row(int row)
    {
        ulong bytes = Unsafe.ReadUnaligned<ulong>(in Grid[row * Width]);
        Vector128<ushort> shorts = Vector128.WidenLower(Vector128.CreateScalarUnsafe(bytes).AsByte());
        return Vector256.ConvertToSingle(Vector256.WidenLower(shorts.ToVector256Unsafe()).AsInt32());
    }

    [InlineArray(6 * Width)]
    internal struct GridBytes
    {
        private byte first;
    }
}
