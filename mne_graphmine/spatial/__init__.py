"""The sensor graph: its ISOMAP, and graph Fourier filtering."""

from ._embedding import SensorEmbedding, embed_sensors
from ._features import GraphFourierFeatures
from ._filter import GraphFourierFilter, describe_held_out
from ._ranking import SEPARABLE, ModeRanking, rank_graph_modes
from ._sensor_graph import sensor_weights
