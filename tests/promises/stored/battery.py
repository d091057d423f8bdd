"""A plugin written for release 0.1: a battery, whose charge is state. Later releases must run it unchanged."""

from decomp_core import Derived, hookimpl, keys

__version__ = "1.0"


@hookimpl
def schema():
    entry = {
        "subsystem": keys.name("Where it is.", of="subsystems"),
        "power": keys.series("The most that it takes or gives.", "MW", minimum=0),
        "capacity": keys.number("The most that it holds.", "MWh", minimum=0),
        "charge": keys.number("What it holds at the start.", "MWh", default=0),
        "extra_demand": keys.number("Scales its subsystem's demand.", "1", default=1),
    }
    return keys.entities("Batteries.", entry, required=["subsystem", "power", "capacity"])


@hookimpl
def check(section):
    section.check_order("charge", "capacity")


@hookimpl
def adjust_stage(stage, section):
    stage.scale("subsystems.demand", section["subsystem"], section["extra_demand"])


@hookimpl
def build_stage(stage, section):
    names, power = section.names, section["power"]
    output = stage.add_variables("battery.output", names, lower=-power, upper=power, unit="MW")
    charge = stage.add_variables("battery.charge", names, upper=section["capacity"], unit="MWh", by_block=False)
    before = stage.earlier()
    initial = before.variable("battery.charge") if before else section["charge"]
    value = stage.add_balance("battery_energy", names, unit="MWh", by_block=False)
    stage.add_to("battery_energy", names, initial - stage.integral(output) - charge)
    stage.add_to("power", section["subsystem"], output)
    stage.report("battery", "battery", names, output=output, value=value, size=Derived(abs, output))


@hookimpl
def revise(revision, section):
    for name, charge in zip(section.names, revision.value("battery.charge", section.names).flat, strict=True):
        revision.data[name]["charge"] = float(charge)
