"""The C library's own promises, in programs built for this computer."""

import subprocess

import pytest

from mlpbp.files import FIRMWARE
from mlpbp.network.settings import Settings

START = r"""
#include <assert.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include "mlpbp_internal.h"

static uint8_t eeprom[1024];
uint16_t mlpbp_eeprom_size(void) { return sizeof eeprom; }
uint8_t mlpbp_eeprom_get(uint16_t at) { return eeprom[at]; }
void mlpbp_eeprom_put(uint16_t at, uint8_t byte) { eeprom[at] = byte; }

typedef struct { mlpbp_net net; mlpbp_layer layers[2]; float arena[99]; } network;
static network a, b;

static int start(network *n, const mlpbp_format *kind, int first, int units, int last, int batch) {
    const mlpbp_settings settings = {0.5f, 0, batch, 1};
    n->layers[0] = (mlpbp_layer)MLPBP_LAYER(2, 3, first);
    n->layers[1] = (mlpbp_layer)MLPBP_LAYER(3, units, last);
    int status = mlpbp_init(&n->net, kind, n->layers, 2, &settings, n->arena, sizeof n->arena);
    if (status == MLPBP_OK)
        mlpbp_randomize(&n->net);
    return status;
}

static float gap(void) {
    float sum = 0;
    for (int i = 0; i < a.net.weights; i++)
        sum += fabsf(a.arena[i] - b.arena[i]);
    return sum;
}
"""


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """Runs the body of a `main`, and gives the words that it prints."""
    folder, library = tmp_path_factory.mktemp("library"), FIRMWARE / "mlpbp/src"
    gcc = ["gcc", "-std=c99", "-DMLPBP_EEPROM", "-I", library]
    subprocess.run([*gcc, "-c", *library.glob("*.c")], cwd=folder, check=True)

    def run(body):
        (folder / "main.c").write_text(f"{START} int main(void) {{ {body} }}")
        subprocess.run([*gcc, "main.c", *folder.glob("*.o"), "-lm"], cwd=folder, check=True)
        return subprocess.check_output([folder / "a.out"], text=True).split()

    return run


@pytest.mark.parametrize("format", ["mlpbp_f32", "mlpbp_f32_softmax"])
def test_a_lesson_with_a_nan_or_an_infinity_changes_nothing(run, format):
    run(f"""
        const float wild[] = {{NAN, -NAN, INFINITY, -INFINITY}};
        for (int i = 0; i < 16; i++) {{
            float good[4] = {{0.5f, -3e38f, 1, 0}}, bad[4] = {{0.5f, 1, 1, 0}};
            bad[i % 4] = wild[i / 4];
            start(&a, &{format}, MLPBP_SIGMOID, 2, MLPBP_SIGMOID, 2);
            start(&b, &{format}, MLPBP_SIGMOID, 2, MLPBP_SIGMOID, 2);
            for (int n = 0; n < 4; n++) {{
                assert(!mlpbp_learn(&a.net, bad, bad + 2));
                assert(mlpbp_learn(&a.net, good, good + 2) && mlpbp_learn(&b.net, good, good + 2));
            }}
            assert(gap() == 0 && mlpbp_mse(&a.net, 4) == mlpbp_mse(&b.net, 4));
            assert(a.net.refused == 4 && b.net.refused == 0);
        }}
    """)


def test_an_epoch_learns_from_its_finite_rows_alone(run):
    run("""
        const float rows[5][3] = {{0, 1, 1}, {1, 0, 1}, {1, 1, 0}, {NAN, 0, 0}, {0, 0, INFINITY}};
        uint16_t order[5];
        start(&a, &mlpbp_f32, MLPBP_TANH, 1, MLPBP_SIGMOID, 5);
        start(&b, &mlpbp_f32, MLPBP_TANH, 1, MLPBP_SIGMOID, 5);
        mlpbp_epoch(&a.net, rows + 3, order, 2);
        assert(gap() == 0 && a.net.refused == 2);
        const float mse = mlpbp_epoch(&a.net, rows, order, 5);
        assert(gap() > 0.01f && a.net.refused == 4);
        assert(fabsf(mse - mlpbp_epoch(&b.net, rows, order, 3)) < 1e-6f && gap() < 1e-6f);
    """)


def test_only_a_softmax_format_takes_a_softmax_and_only_last(run):
    run("""
        const mlpbp_format *plain[] = {&mlpbp_q16, &mlpbp_f32};
        const mlpbp_format *wider[] = {&mlpbp_q16_softmax, &mlpbp_f32_softmax};
        for (int i = 0; i < 2; i++) {
            assert(start(&a, plain[i], MLPBP_RELU, 2, MLPBP_SOFTMAX, 1) == MLPBP_INVALID);
            assert(start(&a, wider[i], MLPBP_RELU, 2, MLPBP_SOFTMAX, 1) == MLPBP_OK);
            assert(start(&a, wider[i], MLPBP_SOFTMAX, 2, MLPBP_LINEAR, 1) == MLPBP_INVALID);
            assert(start(&a, wider[i], MLPBP_RELU, 2, MLPBP_SOFTMAX + 1, 1) == MLPBP_INVALID);
        }
    """)


@pytest.mark.parametrize(("units", "plain"), [(1, "MLPBP_SIGMOID"), (2, "MLPBP_LINEAR")])
def test_a_softmax_restores_what_was_saved_with_or_without_it(run, units, plain):
    run(f"""
        for (int last = 0; last <= MLPBP_SOFTMAX; last++) {{
            start(&a, &mlpbp_f32_softmax, MLPBP_RELU, {units}, last, 1);
            start(&b, &mlpbp_f32_softmax, MLPBP_RELU, {units}, MLPBP_SOFTMAX, 1);
            a.arena[5] = 7;
            assert(mlpbp_save(&a.net, NULL, 0) == MLPBP_OK);
            const bool suits = last == {plain} || last == MLPBP_SOFTMAX;
            assert(mlpbp_restore(&b.net) == (suits ? MLPBP_OK : MLPBP_INVALID));
            assert((gap() == 0) == suits);
        }}
    """)


@pytest.mark.parametrize("epochs", [3, 256, 10**8])
def test_the_rate_falls_as_the_hosts_does(run, epochs):
    shares = run(f"""
        start(&a, &mlpbp_q16, MLPBP_RELU, 1, MLPBP_LINEAR, 1);
        for (uint64_t i = 0; i < 300; i++) {{
            mlpbp_anneal(&a.net, i * {epochs} / 300, {epochs});
            printf("%d ", 256 - a.net.slowing);
        }}
        mlpbp_anneal(&a.net, UINT32_MAX, {epochs});
        assert(a.net.slowing == 255);
    """)
    settings = Settings(epochs=epochs, falling=True)
    assert shares == [str(settings.share(i * epochs // 300)) for i in range(300)]


def test_q16s_mse_is_rounded_as_a_float_is(run):
    run("""
        start(&a, &mlpbp_q16, MLPBP_RELU, 1, MLPBP_LINEAR, 1);
        for (uint32_t i = 0; i < 33 * 2048; i++) {
            const uint32_t sum = (uint32_t)((1ull << i / 2048) + i % 2048 - 1024);
            a.net.state.q16.squares[0] = sum;
            assert(mlpbp_mse(&a.net, 1) == (float)sum / (1 << 25));
        }
    """)
