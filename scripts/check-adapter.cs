// Exits with 0 if Kiln finds a usable adapter, and with 3 if it finds none.
#:project ../src/Gpu/Kiln.Gpu.csproj
#:property PublishAot=false

using Kiln.Gpu;

try
{
    GpuDevice.Create().Dispose();
    return 0;
}
catch (GpuException error) when (error.Kind == GpuErrorKind.NoAdapter)
{
    return 3;
}
