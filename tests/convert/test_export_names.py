"""Several exported models in one folder and one program."""

import json
import shutil

import arduino
import pytest
from exports import built, command, network, readings, recordings, window_model

import mlpbp
from mlpbp import InputError
from mlpbp.convert.exporters.folders import RECORD
from mlpbp.signal.features import features
from mlpbp.training.samples import Samples

# A class's name may hold the default prefix, and must not change with it.
DOOR = network((3, 6, 3), "relu softmax", classes=("model_a", "MODEL_B", "model.h"))
LAMP = network((3, 4, 4), "tanh sigmoid", classes=tuple("wxyz"))
X, (WINDOWS, _) = readings(8), recordings(4, rows=8, columns=2)
MODELS = {  # two in int8 and two with windows, as those have more symbols
    "model": (DOOR, "f32"),
    "door": (DOOR, "int8"),
    "Lamp2": (LAMP, "q16"),
    "wave": (window_model(8, 2), "int8"),
    "tap": (window_model(8, 2), "q16"),
}


def program(print_line):
    """The includes and the statements that print each model's answers, and those answers."""
    text, expected = "", []
    for name, (model, format) in MODELS.items():
        text += f"{name}_begin();\n"
        rows = WINDOWS.reshape(-1, 2) if model.window else X
        taken = f"{name}_add(rows[i])" if model.window else "rows[i]"
        numbers = str(rows.tolist()).replace("[", "{").replace("]", "}")
        text += f"""{{
            const float rows[][{rows.shape[1]}] = {numbers};
            for (int i = 0; i < {len(rows)}; i++) {{
                const float *x = {taken};
                if (x)
                    {print_line}({name}_class_names[{name}_classify(x) % {name.upper()}_CLASSES]);
            }}
        }}"""
        data = Samples(features(WINDOWS), window=model.window) if model.window else X
        expected += mlpbp.predict(model, data, format=format).classes.tolist()
    assert len(set(expected)) > 5
    return "".join(f'#include "{name}.h"\n' for name in MODELS), text, expected


def test_models_exported_to_one_folder_share_a_sketch(tmp_path):
    for name, (model, format) in MODELS.items():
        mlpbp.export(model, "arduino", tmp_path / "All", format, name=name)
    includes, text, expected = program("Serial.println")
    sketch = f"{includes}void setup() {{\nSerial.begin(115200);\n{text}}}\nvoid loop() {{}}\n"
    (tmp_path / "All/All.ino").write_text(sketch)
    assert arduino.build(tmp_path / "All").talk(lines=len(expected)) == expected


def test_models_copied_together_share_a_c_program(tmp_path):
    for name, (model, format) in MODELS.items():
        mlpbp.export(model, "c", tmp_path / name, format, name=name)
        shutil.copytree(tmp_path / name, tmp_path / "all", dirs_exist_ok=True)
    includes, text, expected = program("puts")
    assert (
        built(tmp_path / "all", f"#include <stdio.h>\n{includes}int main(void) {{{text}}}")()
        == expected
    )


def test_the_example_stays_with_the_first_model_until_that_is_deleted(tmp_path):
    def answer():
        return built(tmp_path)(["1, 2, 3"])[0].split(":")[0]

    mlpbp.export(DOOR, "c", tmp_path)
    record = json.loads((tmp_path / RECORD).read_text())
    (tmp_path / RECORD).write_text(json.dumps({"version": 1, "files": record["files"]}))  # as 0.1.0
    LAMP.save(tmp_path / "m.json")
    printed = command(tmp_path, "export", "m.json", "--to", "c", "-o", ".", "--name", "lamp")
    assert "its example is for 'model'" in " ".join(printed.split())
    mlpbp.export(DOOR, "c", tmp_path, "q16")
    assert answer() in DOOR.classes and (tmp_path / "lamp.h").exists()

    for arguments, name in ((("micropython", tmp_path), "fan"), (("c", tmp_path), "Lamp")):
        with pytest.raises(InputError, match=r"holds .*'lamp'"):
            mlpbp.export(LAMP, *arguments, name=name)
    for file in tmp_path.glob("model*"):
        file.unlink()
    mlpbp.export(LAMP, "c", tmp_path, name="lamp")
    assert answer() in LAMP.classes


@pytest.mark.parametrize(
    "name", ["", "2nd", "my door", "../x", "tür", "line", "a_data", "time", "if"]
)
def test_a_name_that_would_not_build_is_refused(tmp_path, name):
    with pytest.raises(InputError, match="name"):
        mlpbp.export(DOOR, "c", tmp_path, name=name)
    assert not any(tmp_path.iterdir())
