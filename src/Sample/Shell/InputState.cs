using System.Runtime.InteropServices;
using SDL;

namespace Kiln.Sample;

internal enum MouseButton
{
    Left = 1,
    Middle,
    Right,
}

/// <summary>One thing that the user did, with the pointer's position at that time in pixels.</summary>
internal readonly record struct InputEvent(SDL_Event Source, Vector2 MousePosition, string? Text);

/// <summary>
/// The keyboard and mouse in this frame. Keys are named by their place on a US keyboard, so WASD is a cluster on any layout.
/// A tap shorter than a frame still counts as a press, since frames are long on a software adapter.
/// </summary>
internal sealed class InputState
{
    private const int KeyCount = (int)SDL_Scancode.SDL_SCANCODE_COUNT, ButtonCount = 256;

    // Keys first, then mouse buttons.
    private readonly bool[] down = new bool[KeyCount + ButtonCount], pressed = new bool[KeyCount + ButtonCount];
    private readonly List<InputEvent> events = [];

    /// <summary>From the window's top left corner, in pixels.</summary>
    public Vector2 MousePosition { get; private set; }

    /// <summary>How far the mouse moved, in the system's points, so that looking around feels the same at any density.</summary>
    public Vector2 MouseDelta { get; private set; }

    /// <summary>Notches turned: Y is positive away from the user.</summary>
    public Vector2 Wheel { get; private set; }

    /// <summary>This frame's events, in order.</summary>
    public ReadOnlySpan<InputEvent> Events => CollectionsMarshal.AsSpan(events);

    /// <summary>Whether the key is held, or was at some time in this frame.</summary>
    public bool IsDown(SDL_Scancode key) => down[(int)key] || pressed[(int)key];

    public bool IsDown(MouseButton button) => down[KeyCount + (int)button] || WasPressed(button);

    /// <summary>Whether the key went down in this frame. Repeats do not count.</summary>
    public bool WasPressed(SDL_Scancode key) => pressed[(int)key];

    public bool WasPressed(MouseButton button) => pressed[KeyCount + (int)button];

    public void BeginFrame()
    {
        Array.Clear(pressed);
        events.Clear();
        MouseDelta = Wheel = Vector2.Zero;
    }

    public void Apply(SDL_Event next, float pixelsPerPoint)
    {
        string? text = null;
        switch (next.Type)
        {
            case SDL_EventType.SDL_EVENT_KEY_DOWN or SDL_EventType.SDL_EVENT_KEY_UP:
                Set((int)next.key.scancode, next.key.down);
                break;
            case SDL_EventType.SDL_EVENT_MOUSE_BUTTON_DOWN or SDL_EventType.SDL_EVENT_MOUSE_BUTTON_UP:
                MousePosition = new Vector2(next.button.x, next.button.y) * pixelsPerPoint;
                Set(KeyCount + next.button.button, next.button.down);
                break;
            case SDL_EventType.SDL_EVENT_MOUSE_MOTION:
                MousePosition = new Vector2(next.motion.x, next.motion.y) * pixelsPerPoint;
                MouseDelta += new Vector2(next.motion.xrel, next.motion.yrel);
                break;
            case SDL_EventType.SDL_EVENT_MOUSE_WHEEL:
                Wheel += new Vector2(next.wheel.x, next.wheel.y);
                break;
            case SDL_EventType.SDL_EVENT_TEXT_INPUT:
                text = next.text.GetText();
                break;
            case SDL_EventType.SDL_EVENT_WINDOW_FOCUS_LOST:
                // The releases will go to another window.
                Array.Clear(down);
                break;
        }

        events.Add(new InputEvent(next, MousePosition, text));
    }

    private void Set(int index, bool isDown)
    {
        pressed[index] |= isDown && !down[index];
        down[index] = isDown;
    }
}
