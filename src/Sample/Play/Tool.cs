namespace Kiln.Sample;

/// <summary>What the left button does. The number keys choose them in this order.</summary>
internal enum Tool
{
    Inspect,
    ShootHoles,
    DragTrail,
    PaintLight,
    PlaceDecal,
    PickReceivers,
}
