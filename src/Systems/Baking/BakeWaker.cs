using Kiln.Assets;
using Kiln.Geometry;
using Kiln.Gpu;

namespace Kiln.Systems;

/// <summary>Gives the baker a saved bake that was only drawn: its pages, the surfaces under them, its light, and if they fit its samples.</summary>
internal sealed class BakeWaker(
    Atlas atlas, Baker baker, InvalidationSystem invalidation, LightSystem lights, LightGroups lightGroups, BakeSettings settings,
    Action<string> warn)
{
    /// <summary>Raised for each page, for whoever else has surfaces to write on it.</summary>
    public event Action<int>? PageWoken;

    /// <summary>Returns false if the device has no room for it. Its light is then fixed.</summary>
    /// <param name="bake">It has been through an update, or is in its first.</param>
    /// <param name="isChanged">Whether its light is known to be out of date.</param>
    public bool TryWake(DormantBake bake, bool isChanged)
    {
        if (baker.TexelCount + bake.Pages.Sum(static page => (long)page.Width * page.Height) > baker.MaxTexels)
        {
            warn($"This device cannot bake the level \"{bake.Level.Level.Name}\" along with the rest, so its light stays as it was saved.");
            bake.Freeze();
            return false;
        }

        SavedPage[] light = Array.ConvertAll(bake.Pages, static page => page.Stored!.Read(page.Own));
        bool hasOnlySavedLight = baker.Scheduler.Tiles.Count == baker.Scheduler.Tiles.CountOf(TileStage.Loaded);
        if (bake.IsAlone && baker.Pages.Count == 0)
        {
            WakeAlone(bake, light);
        }
        else
        {
            baker.Quality = settings.Quality;
            bool isStill = hasOnlySavedLight && !isChanged && baker.Scheduler.IsSettled && bake.IsConverged;
            Attach(bake, light);
            baker.Scheduler.Life.ShowsDirectAlone = false;
            if (isStill)
            {
                baker.AcceptLevel();
            }
            else
            {
                baker.Scheduler.NoteChange();
            }
        }

        lights.Unpin(bake.Level.Entities);
        return true;
    }

    /// <summary>The baker takes the bake under the lamps and the quality that it was loaded with, and then hears what has changed since.</summary>
    private void WakeAlone(DormantBake bake, SavedPage[] light)
    {
        (LevelChange change, Box[] boxes) = baker.CommitChanges();
        baker.Quality = bake.Quality;

        // A group whose lights are all hidden has a layer too, which the saved samples count on.
        int[] groups = [.. light.SelectMany(static page => page.Groups.Keys).Distinct()];
        baker.Layers.Skip(1).Where(layer => !groups.Contains(layer.Group)).ToList().ForEach(baker.RemoveLayer);
        Array.ForEach(groups, group => baker.LayerOf(group));
        lights.SendToBaker([.. bake.Lamps!.Where(lamp => lamp.Group == 0 || groups.Contains(lamp.Group))]);
        Attach(bake, light);
        RestoreSamples(bake);

        baker.Quality = settings.Quality;
        lights.SendToBaker();
        baker.NoteChanges(change, boxes);
        baker.Commit();
    }

    private void Attach(DormantBake bake, SavedPage[] light)
    {
        foreach (LightmapPage page in bake.Pages)
        {
            page.Wake(baker.AddPage(page.Width, page.Height, new ShownTextures(page.Own.Color, page.Own.Direction, page.Own.Shadowmask)));
            PageWoken?.Invoke(atlas.IndexOf(page));
        }

        invalidation.Attach(bake.Pages);
        baker.Commit();
        foreach ((LightmapPage page, SavedPage saved) in bake.Pages.Zip(light))
        {
            foreach (Sheet sheet in page.Baked!.Sheets)
            {
                // A group that the bake does not have adds nothing to it until it has been baked again.
                SavedLayer layer = sheet.Layer.Group == 0 ? new SavedLayer(saved.Color, saved.Direction)
                    : saved.Groups.TryGetValue(sheet.Layer.Group, out SavedLayer? own) ? own
                    : new SavedLayer(new FloatImage(page.Width, page.Height, new Vector4[page.Width * page.Height]));
                BakeTransfer.Load(sheet, layer.Color, layer.Direction, saved.Shadowmask, baker.Scheduler.Life);
                baker.SetTint(sheet.Layer, lightGroups.TintOf(sheet.Layer.Group));
            }
        }

        baker.Republish();
    }

    private void RestoreSamples(DormantBake bake)
    {
        ReadOnlyMemory<byte> state = default;
        string? fault = null;
        try
        {
            state = bake.State?.Read() ?? default;
        }
        catch (InputException)
        {
            fault = "has been removed or replaced since the bake was loaded";
        }

        BakeStateOutcome outcome = BakeState.Restore(baker, state, bake.IsConverged);
        fault ??= outcome switch
        {
            BakeStateOutcome.Damaged => "is damaged",
            BakeStateOutcome.Missing when bake.State is not null => "is empty",
            BakeStateOutcome.OfAnotherBake => "does not fit this bake's pages",
            BakeStateOutcome.FromNewerKiln => "was written by a newer Kiln",
            _ => null,
        };
        if (fault is not null)
        {
            string consequence = bake.IsConverged ? "the first change bakes the whole level again" : "the bake starts over behind it";
            warn($"{bake.State?.Path ?? "The saved state"} {fault}, so its samples are not used. The saved light is kept, and {consequence}.");
        }
        else if (outcome == BakeStateOutcome.Missing && !bake.IsConverged)
        {
            warn("The saved bake holds no samples that can be added to, so it starts over.");
        }
    }
}
