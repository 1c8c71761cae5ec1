using System.Runtime.InteropServices;
using Kiln.Geometry;
using Kiln.Gpu;

namespace Kiln.Systems;

/// <summary>The edits from the bottom up, where each reaches, and what has changed since they were last composed.</summary>
internal sealed class EditStack
{
    /// <summary>Strokes that follow each other lie together, so one box around this many spares most tiles from testing them.</summary>
    private const int BlockSize = 32;

    /// <summary>Past this many, one box around all changes is cheaper than testing each against every tile.</summary>
    private const int MaxStaleBoxes = 64;

    private readonly List<Box> reaches = [], blocks = [], staleBoxes = [];

    /// <summary>The edits below this are as the GPU has them.</summary>
    private int uploadedCount;

    public List<LightmapEdit> Edits { get; } = [];

    /// <summary>The edits below this are on the canvases, except in the stale boxes. The rest are new, and can be applied on top.</summary>
    public int ComposedCount { get; private set; }

    /// <summary>Around the stale boxes and, once uploaded, the new edits.</summary>
    public Box Changed { get; private set; } = Box.Empty;

    public LightmapEdit Push(LightmapEdit edit)
    {
        edit.Index = Edits.Count;
        Edits.Add(edit);
        return edit;
    }

    public bool Remove(LightmapEdit edit)
    {
        if ((uint)edit.Index >= Edits.Count || Edits[edit.Index] != edit)
        {
            return false;
        }

        NoteChange(edit);
        ComposedCount -= edit.Index < ComposedCount ? 1 : 0;
        Edits.RemoveAt(edit.Index);
        for (int index = edit.Index; index < Edits.Count; index++)
        {
            Edits[index].Index = index;
        }

        edit.Index = -1;
        return true;
    }

    public void NoteChange(LightmapEdit edit)
    {
        uploadedCount = Math.Min(uploadedCount, edit.Index);
        if (edit.Index < ComposedCount)
        {
            Changed = Changed.Union(edit.Shape.Bounds);
            staleBoxes.Add(edit.Shape.Bounds);
            if (staleBoxes.Count > MaxStaleBoxes)
            {
                staleBoxes.Clear();
                staleBoxes.Add(Changed);
            }
        }
    }

    public void NoteChange(IEditSource source)
    {
        foreach (LightmapEdit edit in Edits)
        {
            if (edit.Source == source)
            {
                NoteChange(edit);
            }
        }
    }

    public void Upload(EditBatch batch)
    {
        if (uploadedCount == Edits.Count && uploadedCount == reaches.Count)
        {
            return;
        }

        batch.Truncate(uploadedCount);
        CollectionsMarshal.SetCount(reaches, uploadedCount);
        foreach (LightmapEdit edit in CollectionsMarshal.AsSpan(Edits)[uploadedCount..])
        {
            EditKernel? kernel = edit.Source is null ? default(EditKernel) : edit.Source.Kernel;
            batch.Append(edit.Record, kernel.GetValueOrDefault(), edit.Parameters);
            reaches.Add(kernel is null ? Box.Empty : edit.Shape.Bounds);
            Changed = edit.Index < ComposedCount ? Changed : Changed.Union(reaches[^1]);
        }

        CollectionsMarshal.SetCount(blocks, uploadedCount / BlockSize);
        for (int index = blocks.Count * BlockSize; index < reaches.Count; index++)
        {
            if (index % BlockSize == 0)
            {
                blocks.Add(Box.Empty);
            }

            blocks[^1] = blocks[^1].Union(reaches[index]);
        }

        uploadedCount = Edits.Count;
    }

    /// <summary>Whether an edit that was composed there has since changed or gone.</summary>
    public bool IsStale(Box box)
    {
        foreach (Box stale in staleBoxes)
        {
            if (stale.Overlaps(box))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Lists the uploaded edits from an index on that may reach a box.</summary>
    public void Find(Box box, int first, List<int> found)
    {
        found.Clear();
        for (int block = first / BlockSize; block < blocks.Count; block++)
        {
            int end = blocks[block].Overlaps(box) ? Math.Min((block + 1) * BlockSize, reaches.Count) : 0;
            for (int index = Math.Max(block * BlockSize, first); index < end; index++)
            {
                if (reaches[index].Overlaps(box))
                {
                    found.Add(index);
                }
            }
        }
    }

    public void NoteComposed()
    {
        (ComposedCount, Changed) = (Edits.Count, Box.Empty);
        staleBoxes.Clear();
    }
}
