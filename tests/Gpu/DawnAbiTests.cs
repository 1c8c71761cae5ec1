using System.Globalization;
using System.Reflection;
using System.Runtime.InteropServices;
using Kiln.Gpu.Dawn;
using Silk.NET.WebGPU;

namespace Kiln.Tests.Gpu;

/// <summary>Checks the translation against a table of Dawn's own numbers, matching enum members by name.</summary>
public sealed class DawnAbiTests
{
    private static readonly string[][] Table =
        [.. File.ReadLines(Path.Combine(AppContext.BaseDirectory, "Fixtures", "dawn-abi.txt")).Select(line => line.Split(' '))];

    [Fact]
    public void EveryEnumMemberBecomesDawnsMemberOfTheSameName()
    {
        MethodInfo[] conversions = typeof(EnumsToDawn).GetMethods(BindingFlags.Public | BindingFlags.Static);
        Assert.NotEmpty(conversions);
        foreach (MethodInfo conversion in conversions)
        {
            Type type = conversion.GetParameters()[0].ParameterType;
            Dictionary<string, uint> dawn = DawnMembers(type);
            // The table leaves out the mobile texture formats, which Kiln never asks for.
            foreach (string name in Enum.GetNames(type).Where(name => type != typeof(TextureFormat) || dawn.ContainsKey(Plain(name))))
            {
                string dawnName = name == "Undefined" && dawn.ContainsKey("BindingNotUsed") ? "BindingNotUsed" : Plain(name);
                uint actual = (uint)conversion.Invoke(null, [Enum.Parse(type, name)])!;
                Assert.Equal((type, name, dawn.GetValueOrDefault(dawnName, (uint)int.MaxValue)), (type, name, actual));
            }
        }

        Assert.Empty(DawnMembers(typeof(TextureFormat)).Keys.Except(Enum.GetNames<TextureFormat>(), StringComparer.OrdinalIgnoreCase));
    }

    [Fact]
    public void EveryAnswerFromDawnBecomesTheMemberOfTheSameNameAndNoFailureBecomesSuccess()
    {
        MethodInfo[] conversions = typeof(EnumsFromDawn).GetMethods(BindingFlags.Public | BindingFlags.Static);
        Assert.NotEmpty(conversions);
        foreach (MethodInfo conversion in conversions)
        {
            Type type = conversion.ReturnType;
            foreach ((string name, uint number) in DawnMembers(type))
            {
                object actual = conversion.Invoke(null, [number])!;
                string? namesake = Enum.GetNames(type).FirstOrDefault(member => Plain(member).Equals(name, StringComparison.OrdinalIgnoreCase));
                Assert.Equal(namesake is null ? actual : Enum.Parse(type, namesake), actual);
                Assert.Equal(name.StartsWith("Success", StringComparison.Ordinal), actual.ToString() == "Success");
            }
        }
    }

    [Theory]
    [InlineData(typeof(BufferUsage))]
    [InlineData(typeof(ColorWriteMask))]
    [InlineData(typeof(MapMode))]
    [InlineData(typeof(ShaderStage))]
    [InlineData(typeof(TextureUsage))]
    public void FlagsHaveTheSameBitsOnBothSides(Type type) =>
        Assert.All(DawnMembers(type), member =>
            Assert.Equal(member.Value, Convert.ToUInt32(Enum.Parse(type, member.Key), CultureInfo.InvariantCulture)));

    [Theory]
    [InlineData(SType.SurfaceDescriptorFromMetalLayer, "SurfaceSourceMetalLayer")]
    [InlineData(SType.SurfaceDescriptorFromWindowsHwnd, "SurfaceSourceWindowsHWND")]
    [InlineData(SType.SurfaceDescriptorFromXlibWindow, "SurfaceSourceXlibWindow")]
    [InlineData(SType.SurfaceDescriptorFromWaylandSurface, "SurfaceSourceWaylandSurface")]
    public void EachKindOfWindowHasDawnsNumber(SType type, string dawnName) =>
        Assert.Equal(DawnMembers(typeof(SType))[dawnName], SurfaceCalls.SourceType(type));

    [Fact]
    public void EveryStructHasDawnsSizeAndOffsets()
    {
        Dictionary<string, string> expected = Table.Where(row => row[0] == "struct").ToDictionary(row => row[1], row => string.Join(' ', row[2..]));
        Type[] types =
        [
            .. typeof(DawnContext).Assembly.GetTypes().Where(type => type is { IsValueType: true, IsEnum: false, Namespace: "Kiln.Gpu.Dawn" }),
            typeof(BindGroupEntry), typeof(Color), typeof(Extent3D), typeof(MultisampleState), typeof(Origin3D),
        ];
        Assert.Equal(expected.Keys.Order(), types.Select(type => type.Name).Order());
        foreach (Type type in types)
        {
            IEnumerable<nint> offsets = type.GetFields(BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic)
                .Select(field => Marshal.OffsetOf(type, field.Name));
            Assert.Equal((type.Name, expected[type.Name]), (type.Name, $"{Marshal.SizeOf(type)} {string.Join(' ', offsets)}"));
        }
    }

    [Fact]
    public void EveryImportIsInTheLibrary()
    {
        MethodInfo[] imports = [.. typeof(Exports).GetMethods().Where(method => method.Attributes.HasFlag(MethodAttributes.PinvokeImpl))];
        Assert.NotEmpty(imports);
        Assert.All(imports, import => Assert.True(NativeLibrary.TryGetExport(Exports.Load(), import.Name, out _), import.Name));
    }

    [Fact]
    public void AFunctionThatIsNotTranslatedThrowsByName()
    {
        using var context = new DawnContext();
        Assert.Contains("wgpuBufferSetLabel", Assert.Throws<NotSupportedException>(() => context.GetProcAddress("wgpuBufferSetLabel")).Message);
    }

    private static Dictionary<string, uint> DawnMembers(Type type) => Table.Single(row => row[0] == "enum" && row[1] == type.Name)[2..]
        .Select(member => member.Split('='))
        .ToDictionary(pair => pair[0], pair => uint.Parse(pair[1], CultureInfo.InvariantCulture), StringComparer.OrdinalIgnoreCase);

    // A C# name cannot start with a digit, so Silk.NET spells "2D" as "Dimension2D".
    private static string Plain(string name) => name.Split("Dimension")[^1];
}
