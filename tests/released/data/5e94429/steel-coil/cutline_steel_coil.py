"""Steel coil cut to length: an adapter for Cutline."""

from fractions import Fraction

from attrs import field, frozen

import cutline
from cutline.files import non_negative, not_empty, positive


@frozen
class Shear:
    look_ahead: Fraction = field(validator=positive)
    min_cut: Fraction = field(validator=positive)
    crop: Fraction = field(default=Fraction(0), validator=non_negative)


@frozen(kw_only=True)
class Sheet(cutline.ProductEntry):
    length: Fraction = field(validator=positive)


@frozen(kw_only=True)
class CoilJob(cutline.PlainJob):
    shear: Shear
    sheets: tuple[Sheet, ...] = field(validator=not_empty)


class SteelCoil(cutline.PlainAdapter[CoilJob]):
    """A steel coil, sheared across its full width into sheets."""

    schema = CoilJob
    stock_word = "coil"

    def problem(self) -> cutline.Problem:
        grid, shear = self.grid, self.spec.shear
        width = grid.down(self.spec.stock.width)
        products, configurations = [], []
        for index, sheet in enumerate(self.spec.sheets):
            length = grid.up(sheet.length)
            zone = cutline.Zone(y=0, width=width, limits=self.limits(sheet))
            piece = cutline.Piece(index, x=0, y=0, length=length, width=width, zones=(zone,))
            products.append(sheet.product(area=length * width))
            configurations.append(cutline.Configuration(sheet.name, length, slots=((piece,),)))
        rules = cutline.Rules(
            look_ahead=grid.down(shear.look_ahead),
            min_cut=grid.up(shear.min_cut),
            trim=grid.up(shear.crop),
        )
        grades = self.spec.grades
        return cutline.Problem(width, tuple(products), rules, tuple(configurations), grades)


@cutline.hookimpl
def cutline_adapters() -> dict[str, type]:
    return {"steel-coil": SteelCoil}
