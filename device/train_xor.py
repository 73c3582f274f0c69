"""Learn XOR on a board: mpremote run device/train_xor.py"""

import sys

READINGS = [[0, 0], [0, 1], [1, 0], [1, 1]]
ANSWERS = [0, 1, 1, 0]


def show_progress(epoch: int, mse: float) -> None:
    if epoch == 1 or epoch % 50 == 0:
        print("epoch %3d  MSE %.5f" % (epoch, mse))


def main() -> None:
    model = umlp.Model([2, 8, 1], seed=1, timed=True)
    print("Training a 2-8-1 network on XOR, with %s" % model.back_end)
    model.train(
        READINGS, ANSWERS, epochs=500, rate=2.0, momentum=0.9, batch=0, progress=show_progress
    )

    print("\na  b  xor  output")
    for (a, b), answer in zip(READINGS, ANSWERS):
        print("%d  %d  %3d  %6.3f" % (a, b, answer, model.predict([a, b])[0]))

    print("\nmodule  us per epoch")
    for name, us in model.times + [("epoch", sum(us for _, us in model.times))]:
        print("%-6s  %12.1f" % (name, us))
    if sys.platform in ("webassembly", "linux", "darwin", "win32"):
        print("These are a computer's times, not a microcontroller's.")


try:
    import umlp
except ImportError:
    print("umlp is not on this board. Install it from your computer, then run this again:")
    print("  mlpbp install")
    print("or, in mlpbp's source folder:")
    print("  mpremote mip install device/package.json")
else:
    main()
