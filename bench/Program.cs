using Kiln.Assets;
using Kiln.Bench;
using Kiln.Gpu;

try
{
    return Suite.Run(args);
}
catch (Exception error) when (error is InputException or GpuException)
{
    Console.Error.WriteLine($"bench: {error.Message}");
    return error is InputException ? 2 : 1;
}
