using System.CommandLine;
using System.Globalization;
using System.Text;
using Kiln.Assets;
using Kiln.Systems;

namespace Kiln.Cli;

internal static class SampleCommand
{
    public static Command Create(Terminal terminal)
    {
        Argument<string> folder = new("DIR") { Description = "A saved bake." };
        Option<string> rays = new("--rays") { Description = "Rows of x,y,z,dx,dy,dz, after a header.", HelpName = "CSV", Required = true };
        Command command =
            new("sample", "Prints hit,r,g,b for each ray: the baked irradiance in lux at the first surface that it meets.") { folder, rays };
        command.SetAction(parsed =>
        {
            IReadOnlyList<RayRow> rows = RayFile.Load(parsed.GetRequiredValue(rays));
            SavedBake bake = SavedBake.Load(parsed.GetRequiredValue(folder));
            terminal.Warn(bake.Level.Warnings);
            BakeSampler sampler = new(bake);
            StringBuilder table = new("hit,r,g,b\n");
            foreach (Vector3? sample in rows.AsParallel().AsOrdered().Select(row => sampler.Sample(row.Origin, row.Direction)))
            {
                Vector3 lux = sample ?? Vector3.Zero;
                table.Append(CultureInfo.InvariantCulture, $"{(sample is null ? 0 : 1)},{lux.X:G6},{lux.Y:G6},{lux.Z:G6}\n");
            }

            terminal.Output.Write(table);
            return KilnCommand.Done;
        });
        return command;
    }
}
