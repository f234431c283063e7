"""A trained network as the ONNX file that ships."""

import io
import warnings
from pathlib import Path

import numpy as np
import onnx
import torch
from onnx import helper, numpy_helper

from training.model import Network


def export(network: Network, path: Path) -> None:
    """The filters are stored at half precision, to halve the file, and used at full precision."""
    whole, sizes = io.BytesIO(), {2: "rows", 3: "columns"}
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        torch.onnx.export(
            network.eval(),
            (torch.zeros(1, network.conv1.in_channels, 64, 64),),
            whole,
            input_names=["picture"],
            output_names=["logits"],
            dynamic_axes={"picture": sizes, "logits": {2: "fewer_rows", 3: "fewer_columns"}},
            opset_version=13,
            dynamo=False,
        )
    model = onnx.load_from_string(whole.getvalue())
    for stored in model.graph.initializer:
        values, name = numpy_helper.to_array(stored), stored.name
        if values.ndim == 4:
            stored.CopyFrom(numpy_helper.from_array(values.astype(np.float16), f"{name}.half"))
            cast = helper.make_node("Cast", [stored.name], [name], to=onnx.TensorProto.FLOAT)
            model.graph.node.insert(0, cast)
    onnx.checker.check_model(model)
    onnx.save(model, path)
