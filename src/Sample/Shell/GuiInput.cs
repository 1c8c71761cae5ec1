using ImGuiNET;
using SDL;

namespace Kiln.Sample;

/// <summary>Hands the window's events to ImGui in the order that they happened.</summary>
internal sealed class GuiInput
{
    private readonly Queue<InputEvent> waiting = [];

    public void Forward(ImGuiIOPtr io, Window window, float pixelsPerUnit)
    {
        // While the pointer steers the camera it is nowhere, so that it hovers over nothing.
        bool isSteering = window.RelativeMouse, hasMoved = false;
        foreach (InputEvent arrived in window.Input.Events)
        {
            waiting.Enqueue(arrived);
        }

        // A tab ignores a press unless it was hovered over in the frame before, and a long frame often holds both the move and the press.
        while (waiting.TryPeek(out InputEvent first) && !(hasMoved && first.Source.Type == SDL_EventType.SDL_EVENT_MOUSE_BUTTON_DOWN))
        {
            (SDL_Event next, Vector2 pixel, string? text) = waiting.Dequeue();
            hasMoved |= next.Type == SDL_EventType.SDL_EVENT_MOUSE_MOTION;
            Vector2 position = isSteering ? new Vector2(-float.MaxValue) : pixel / pixelsPerUnit;
            switch (next.Type)
            {
                case SDL_EventType.SDL_EVENT_MOUSE_MOTION:
                    io.AddMousePosEvent(position.X, position.Y);
                    break;
                case SDL_EventType.SDL_EVENT_MOUSE_BUTTON_DOWN or SDL_EventType.SDL_EVENT_MOUSE_BUTTON_UP when next.button.button is >= 1 and <= 3:
                    io.AddMousePosEvent(position.X, position.Y);
                    io.AddMouseButtonEvent((int)ToGui((MouseButton)next.button.button), next.button.down);
                    break;
                case SDL_EventType.SDL_EVENT_MOUSE_WHEEL:
                    io.AddMouseWheelEvent(-next.wheel.x, next.wheel.y);
                    break;
                case SDL_EventType.SDL_EVENT_TEXT_INPUT:
                    io.AddInputCharactersUTF8(text);
                    break;
                case SDL_EventType.SDL_EVENT_KEY_DOWN or SDL_EventType.SDL_EVENT_KEY_UP:
                    ForwardKey(io, next.key);
                    break;
                case SDL_EventType.SDL_EVENT_WINDOW_FOCUS_GAINED or SDL_EventType.SDL_EVENT_WINDOW_FOCUS_LOST:
                    io.AddFocusEvent(next.Type == SDL_EventType.SDL_EVENT_WINDOW_FOCUS_GAINED);
                    break;
            }
        }
    }

    private static void ForwardKey(ImGuiIOPtr io, SDL_KeyboardEvent key)
    {
        io.AddKeyEvent(ImGuiKey.ImGuiMod_Ctrl, (key.mod & SDL_Keymod.SDL_KMOD_CTRL) != 0);
        io.AddKeyEvent(ImGuiKey.ImGuiMod_Shift, (key.mod & SDL_Keymod.SDL_KMOD_SHIFT) != 0);
        io.AddKeyEvent(ImGuiKey.ImGuiMod_Alt, (key.mod & SDL_Keymod.SDL_KMOD_ALT) != 0);
        io.AddKeyEvent(ImGuiKey.ImGuiMod_Super, (key.mod & SDL_Keymod.SDL_KMOD_GUI) != 0);

        // ImGui spends a frame on each press and each release. The game's keys would hold the mouse's events up behind them.
        if ((io.WantTextInput || !key.down) && ToGui(key.key) is not ImGuiKey.None and var known)
        {
            io.AddKeyEvent(known, key.down);
        }
    }

    private static ImGuiMouseButton ToGui(MouseButton button) => button switch
    {
        MouseButton.Left => ImGuiMouseButton.Left,
        MouseButton.Right => ImGuiMouseButton.Right,
        _ => ImGuiMouseButton.Middle,
    };

    // The keys that edit text and move between widgets. Letters go by what is printed on them, as shortcuts do.
    private static ImGuiKey ToGui(SDL_Keycode key) => key switch
    {
        >= SDL_Keycode.SDLK_A and <= SDL_Keycode.SDLK_Z => ImGuiKey.A + (int)(key - SDL_Keycode.SDLK_A),
        SDL_Keycode.SDLK_TAB => ImGuiKey.Tab,
        SDL_Keycode.SDLK_LEFT => ImGuiKey.LeftArrow,
        SDL_Keycode.SDLK_RIGHT => ImGuiKey.RightArrow,
        SDL_Keycode.SDLK_UP => ImGuiKey.UpArrow,
        SDL_Keycode.SDLK_DOWN => ImGuiKey.DownArrow,
        SDL_Keycode.SDLK_PAGEUP => ImGuiKey.PageUp,
        SDL_Keycode.SDLK_PAGEDOWN => ImGuiKey.PageDown,
        SDL_Keycode.SDLK_HOME => ImGuiKey.Home,
        SDL_Keycode.SDLK_END => ImGuiKey.End,
        SDL_Keycode.SDLK_INSERT => ImGuiKey.Insert,
        SDL_Keycode.SDLK_DELETE => ImGuiKey.Delete,
        SDL_Keycode.SDLK_BACKSPACE => ImGuiKey.Backspace,
        SDL_Keycode.SDLK_SPACE => ImGuiKey.Space,
        SDL_Keycode.SDLK_RETURN => ImGuiKey.Enter,
        SDL_Keycode.SDLK_KP_ENTER => ImGuiKey.KeypadEnter,
        SDL_Keycode.SDLK_ESCAPE => ImGuiKey.Escape,
        _ => ImGuiKey.None,
    };
}
