"""Number fields and their prime ideals. PARI is loaded when the first field is made."""

from ldpclat.fields.ideals import PrimeIdeal
from ldpclat.fields.monogenicity import Monogenicity
from ldpclat.fields.number_field import NumberField
from ldpclat.fields.search import FieldSearch, search_fields

__all__ = ["FieldSearch", "Monogenicity", "NumberField", "PrimeIdeal", "search_fields"]
