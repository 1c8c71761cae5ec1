using Kiln.Gpu;

namespace Kiln.Tests.Gpu;

/// <summary>The device that every test in the "Gpu" collection shares, so that each pipeline compiles once in a run.</summary>
public sealed class GpuFixture : IDisposable
{
    public GpuDevice Device { get; } = GpuDevice.Create();

    public void Dispose() => Device.Dispose();
}

[CollectionDefinition("Gpu")]
public sealed class GpuTests : ICollectionFixture<GpuFixture>;
