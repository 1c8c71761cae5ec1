using Kiln.Ecs;

namespace Kiln.Systems;

/// <summary>A blend in the making, on the stack.</summary>
internal ref struct ShareList(Span<ProbeShare> room)
{
    private readonly Span<ProbeShare> shares = room;

    public int Count { get; private set; }

    public readonly ReadOnlySpan<ProbeShare> Shares => shares[..Count];

    /// <summary>Adds to a probe's weight. A full list takes no new probe.</summary>
    public void Add(int probe, float weight)
    {
        if (IndexOf(probe) is >= 0 and int index)
        {
            shares[index] = new ProbeShare(probe, shares[index].Weight + weight);
        }
        else if (weight > 0 && Count < shares.Length)
        {
            shares[Count++] = new ProbeShare(probe, weight);
        }
    }

    public readonly void Scale(float factor)
    {
        foreach (ref ProbeShare share in shares[..Count])
        {
            share = share with { Weight = share.Weight * factor };
        }
    }

    /// <summary>Sorts all but the first few, heaviest first, drops what is past a count, and makes the rest add up to 1.</summary>
    public void Normalize(int most, int kept = 0)
    {
        for (int next = kept + 1; next < Count; next++)
        {
            for (int place = next; place > kept && shares[place].Weight > shares[place - 1].Weight; place--)
            {
                (shares[place], shares[place - 1]) = (shares[place - 1], shares[place]);
            }
        }

        Count = Math.Min(Count, most);
        float total = 0;
        foreach (ProbeShare share in Shares)
        {
            total += share.Weight;
        }

        Scale(1 / total);
    }

    /// <summary>The sum of the differences in weight between two blends that each add up to 1: from 0 to 2.</summary>
    public readonly float DistanceTo(ReadOnlySpan<ProbeShare> other)
    {
        float common = 0;
        foreach (ProbeShare share in other)
        {
            common += IndexOf(share.Probe) is >= 0 and int index ? MathF.Min(share.Weight, shares[index].Weight) : 0;
        }

        return 2 * (1 - common);
    }

    private readonly int IndexOf(int probe)
    {
        int index = Count - 1;
        while (index >= 0 && shares[index].Probe != probe)
        {
            index--;
        }

        return index;
    }
}
