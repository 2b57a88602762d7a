"""Lays the trains of any source onto the network.

`layer.RouteBuilder` leads through the steps: `matching` finds the point of each call, `visits` puts the times in order,
`gaps` drops points that the network lacks, `missing_times` estimates the other times, and `legs` decides where the
train is on the network, with the help of `ways` and `gates`. The result is a `laid.LaidTrain`.
"""
