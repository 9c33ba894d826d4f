"""Valves that stick, by three rules. Each gives a function from one sample's CO to the position."""

import math


def ideal(co):
    return co


def kano(band, slip, position=0.0):
    """Kano's model, as docs/model.md states it: the one that hxsim simulates and fits."""
    direction, previous = 0, 0.0

    def move(co):
        nonlocal position, direction, previous
        if direction * (co - previous) <= 0:
            direction = 0
        if not direction and abs(co - position) > (band + slip) / 2:
            direction = math.copysign(1, co - position)
        if direction:
            position = co - direction * (band - slip) / 2
        previous = co
        return position

    return move


def uneven(band, slip, random, position=0.0):
    """It sticks again after each jump, with a friction that differs by 15 % from place to place."""
    grip = 1.0

    def move(co):
        nonlocal position, grip
        if abs(co - position) > max(grip * (band + slip), band - slip) / 2:
            position = co - math.copysign(band - slip, co - position) / 2
            grip = random.lognormal(0, 0.15)
        return position

    return move


def pneumatic(band, slip, samples, position=0.0):
    """Air fills the actuator with a lag of `samples`, and pushes a stem against static friction,
    or against the smaller sliding friction until the stem has all but stopped.
    """
    force, is_sliding, share = 0.0, False, -math.expm1(-1 / samples)

    def move(co):
        nonlocal position, force, is_sliding
        force += share * (co - force)
        push = force - position
        if is_sliding or abs(push) > (band + slip) / 2:
            surplus = max(abs(push) - (band - slip) / 2, 0)
            position += math.copysign(surplus, push) / 2
            is_sliding = surplus > slip / 20
        return position

    return move
