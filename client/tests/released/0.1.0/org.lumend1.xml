<?xml version="1.0" encoding="UTF-8"?>
<node>
  <interface name="org.lumend1.Manager">
    <property name="Version" type="s" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <method name="Apply">
      <arg name="states" type="a{sa{sv}}" direction="in"/>
    </method>
    <method name="Claim">
      <arg name="states" type="a{sa{sv}}" direction="in"/>
      <arg name="priority" type="i" direction="in"/>
      <arg name="timeout_ms" type="u" direction="in"/>
      <arg name="claim" type="o" direction="out"/>
    </method>
    <method name="Sync"/>
    <method name="SyncLights">
      <arg name="names" type="as" direction="in"/>
    </method>
    <method name="Reload"/>
  </interface>
  <interface name="org.lumend1.Led">
    <property name="Name" type="s" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <property name="Kind" type="s" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <property name="Outputs" type="as" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <property name="MaxBrightness" type="u" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <property name="MaxScale" type="d" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <property name="Brightness" type="u" access="readwrite"/>
    <property name="Scale" type="d" access="readwrite"/>
    <property name="Effect" type="s" access="readwrite"/>
    <property name="Effects" type="as" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <property name="Offloaded" type="b" access="read"/>
    <property name="Layer" type="o" access="read"/>
    <property name="Shown" type="ay" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="false"/>
    </property>
    <method name="Shot"/>
    <signal name="Finished"/>
  </interface>
  <interface name="org.lumend1.Color">
    <property name="Colors" type="as" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <property name="Intensity" type="au" access="readwrite"/>
    <property name="Color" type="s" access="readwrite"/>
  </interface>
  <interface name="org.lumend1.Strip">
    <property name="Length" type="u" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <property name="Shape" type="s" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <property name="Pixels" type="ay" access="readwrite"/>
  </interface>
  <interface name="org.lumend1.Matrix">
    <property name="Width" type="u" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <property name="Height" type="u" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <property name="Present" type="ay" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <property name="DotColumns" type="au" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <property name="Pixels" type="ay" access="readwrite"/>
    <property name="Text" type="s" access="readwrite"/>
    <property name="Dots" type="ay" access="readwrite"/>
    <property name="ShownDots" type="ay" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="false"/>
    </property>
    <method name="Fits">
      <arg name="text" type="s" direction="in"/>
      <arg name="fits" type="b" direction="out"/>
    </method>
  </interface>
  <interface name="org.lumend1.Chip">
    <property name="Name" type="s" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <property name="Model" type="s" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <property name="Bus" type="s" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <property name="Address" type="y" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <property name="State" type="s" access="read"/>
    <property name="LastError" type="s" access="read"/>
    <property name="Enabled" type="b" access="readwrite"/>
    <property name="Blanked" type="b" access="readwrite"/>
    <property name="PwmFrequency" type="u" access="readwrite"/>
    <property name="Current" type="u" access="readwrite"/>
    <property name="Frames" type="t" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="false"/>
    </property>
    <property name="Bytes" type="t" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="false"/>
    </property>
    <property name="Errors" type="t" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="false"/>
    </property>
    <method name="Reset"/>
    <signal name="BreathMark">
      <arg name="high" type="b"/>
    </signal>
  </interface>
  <interface name="org.lumend1.Audio">
    <property name="Enabled" type="b" access="readwrite"/>
    <property name="Gain" type="i" access="readwrite"/>
    <property name="Agc" type="s" access="readwrite"/>
  </interface>
  <interface name="org.lumend1.Scene">
    <property name="Name" type="s" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <property name="Priority" type="i" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <property name="Active" type="b" access="readwrite"/>
  </interface>
  <interface name="org.lumend1.Claim">
    <property name="Owner" type="s" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <property name="Priority" type="i" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <method name="Update">
      <arg name="states" type="a{sa{sv}}" direction="in"/>
    </method>
    <method name="Release"/>
  </interface>
</node>
