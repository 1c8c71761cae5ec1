using ImGuiNET;
using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Sample;
using Kiln.Tests.Gpu;

namespace Kiln.Tests.Sample;

[Collection("Gpu")]
public sealed class PanelTests(GpuFixture gpu)
{
    private const int Width = 800, Height = 720, TabsY = 90, RowHeight = 23;

    /// <summary>Each row gets clicks on its widget, and on whatever list that opens.</summary>
    [Fact]
    public void ClickingDownEveryTabLeavesSettingsThatLoad()
    {
        using Flat flat = new(gpu.Device);
        using Gui gui = new(gpu.Device);
        Session session = flat.Session;
        Panel panel = new(session, gui, new FramePacer(isSoftware: false));
        Random random = new(8);
        flat.Engine.BakeSettings.MaximumTexels = 8192;
        flat.Click(Tool.PlaceDecal, new(-1, 1, -2));
        session.Probes.AddReflectionProbe(Vector3.One);
        Frame();
        foreach (int tabX in (int[])[30, 85, 135, 190, 245, 295, 380, 335])
        {
            Click(tabX, TabsY);
            ClickDown(left: 16, top: TabsY + RowHeight);
        }

        ClickDown(left: Width - 300, top: 112);
        session.Editor.Save();
        LevelSettings saved = Level.Load(flat.LevelPath).Settings;
        Assert.Equal(flat.Engine.BakeSettings.Tolerance, saved.Bake.Tolerance);
        Assert.Equal(flat.Engine.GetLightGroupTint(1).X, saved.LightGroups[0].Tint.X, 1e-4f);
        Assert.Equal(flat.Engine.World.Read<DecalLayer>(session.Selected).Index, saved.Instances[Flat.AwkwardName].Layer);
        Assert.Contains(flat.Engine.Systems, static system => !system.IsEnabled);

        void ClickDown(int left, int top)
        {
            for (int y = top + 22 * RowHeight; y >= top; y -= RowHeight)
            {
                int x = left + random.Next(30, 150);
                Click(x, y);
                if (ImGui.IsPopupOpen("", ImGuiPopupFlags.AnyPopup))
                {
                    Click(x, y + 22 + 17 * random.Next(3));
                    Click(Width / 2 + 40, Height - 2);
                }

                // One button lets go of the instance that the rows above it edit.
                session.Selected = session.Level.Find(Flat.AwkwardName);
                flat.Engine.BakeSettings.BudgetMilliseconds = 0;
                flat.Run(default);
            }
        }

        void Click(int x, int y)
        {
            ImGui.GetIO().AddMousePosEvent(x, y);
            Frame();
            ImGui.GetIO().AddMouseButtonEvent(0, true);
            Frame();
            ImGui.GetIO().AddMouseButtonEvent(0, false);
            Frame();
            Frame();
        }

        void Frame()
        {
            gui.BeginFrame(Width, Height, 0.2f);
            panel.Show(0.2f, isSteering: false);
            ImGui.EndFrame();
        }
    }
}
