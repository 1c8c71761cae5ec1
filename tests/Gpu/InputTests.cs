using Kiln.Sample;
using SDL;

namespace Kiln.Tests.Gpu;

public sealed class InputTests
{
    private const SDL_Scancode W = SDL_Scancode.SDL_SCANCODE_W;

    private readonly InputState input = new();

    [Fact]
    public void ATapWithinOneFrameCountsForThatFrameAlone()
    {
        Key(isDown: true);
        Key(isDown: false);
        Assert.Equal((true, true), (input.WasPressed(W), input.IsDown(W)));
        input.BeginFrame();
        Assert.Equal((false, false), (input.WasPressed(W), input.IsDown(W)));
    }

    [Fact]
    public void AHeldKeyIsPressedOnceAndReleasedWhenFocusIsLost()
    {
        Key(isDown: true);
        input.BeginFrame();
        Key(isDown: true);
        Assert.Equal((false, true), (input.WasPressed(W), input.IsDown(W)));
        input.Apply(new SDL_Event { type = (uint)SDL_EventType.SDL_EVENT_WINDOW_FOCUS_LOST }, 1);
        Assert.False(input.IsDown(W));
    }

    [Fact]
    public void OnADenseDisplayThePointerIsInPixelsAndItsMotionInPoints()
    {
        var move = new SDL_Event { motion = { type = SDL_EventType.SDL_EVENT_MOUSE_MOTION, x = 10, y = 20, xrel = 1, yrel = -2 } };
        input.Apply(move, pixelsPerPoint: 2);
        input.Apply(move, pixelsPerPoint: 2);
        Assert.Equal((new Vector2(20, 40), new Vector2(2, -4)), (input.MousePosition, input.MouseDelta));
    }

    private void Key(bool isDown)
    {
        SDL_EventType type = isDown ? SDL_EventType.SDL_EVENT_KEY_DOWN : SDL_EventType.SDL_EVENT_KEY_UP;
        input.Apply(new SDL_Event { key = { type = type, scancode = W, down = isDown } }, 1);
    }
}
