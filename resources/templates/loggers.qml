<qgis labelsEnabled="1" readOnly="0" styleCategories="LayerConfiguration|Symbology|Labeling|Fields|Forms" version="3.22.0">
 <renderer-v2 enableorderby="0" forceraster="0" referencescale="-1" symbollevels="0" type="RuleRenderer">
  <rules key="{3ce9c5dd-7b12-47c2-9779-304686d7e59e}">
   <rule filter="&quot;status&quot; = 'planned' AND coalesce(@map_id, '') &lt;&gt; 'case map'" key="{6761d8e0-c51d-4f2a-9ea2-c457be4020de}" label="Planned" symbol="0"/>
   <rule filter="&quot;status&quot; = 'installed' AND coalesce(@map_id, '') &lt;&gt; 'case map'" key="{4800182d-55b0-47a9-9e85-197f22a8b539}" label="Installed" symbol="1"/>
   <rule filter="&quot;status&quot; = 'not accessible' AND coalesce(@map_id, '') &lt;&gt; 'case map'" key="{db5bd517-f901-435f-953d-eaede2a0b4fb}" label="Not accessible" symbol="2"/>
   <rule filter="@map_id = 'case map'" key="{5ce9c157-d0c7-45be-9a04-d98cd962f4bc}" label="On the small map" symbol="3"/>
  </rules>
  <symbols>
   <symbol name="0" type="marker">
    <layer class="SimpleMarker">
     <Option type="Map">
      <Option name="color" type="QString" value="213,94,0,255"/>
      <Option name="joinstyle" type="QString" value="bevel"/>
      <Option name="name" type="QString" value="circle"/>
      <Option name="outline_color" type="QString" value="255,255,255,255"/>
      <Option name="outline_style" type="QString" value="solid"/>
      <Option name="outline_width" type="QString" value="0.4"/>
      <Option name="size" type="QString" value="6"/>
     </Option>
    </layer>
    <layer class="FontMarker">
     <Option type="Map">
      <Option name="chr" type="QString" value="1"/>
      <Option name="color" type="QString" value="255,255,255,255"/>
      <Option name="font" type="QString" value="Arial"/>
      <Option name="font_style" type="QString" value="Bold"/>
      <Option name="joinstyle" type="QString" value="miter"/>
      <Option name="offset" type="QString" value="0,-0.32000000000000006"/>
      <Option name="outline_color" type="QString" value="255,255,255,255"/>
      <Option name="outline_width" type="QString" value="0"/>
      <Option name="size" type="QString" value="3.2"/>
     </Option>
     <data_defined_properties>
      <Option type="Map">
       <Option name="properties" type="Map">
        <Option name="char" type="Map">
         <Option name="active" type="bool" value="true"/>
         <Option name="expression" type="QString" value="to_string(&quot;stop&quot;)"/>
         <Option name="type" type="int" value="3"/>
        </Option>
       </Option>
       <Option name="type" type="QString" value="collection"/>
      </Option>
     </data_defined_properties>
    </layer>
   </symbol>
   <symbol name="1" type="marker">
    <layer class="SimpleMarker">
     <Option type="Map">
      <Option name="color" type="QString" value="0,158,115,255"/>
      <Option name="joinstyle" type="QString" value="bevel"/>
      <Option name="name" type="QString" value="square"/>
      <Option name="outline_color" type="QString" value="255,255,255,255"/>
      <Option name="outline_style" type="QString" value="solid"/>
      <Option name="outline_width" type="QString" value="0.4"/>
      <Option name="size" type="QString" value="5.4"/>
     </Option>
    </layer>
    <layer class="FontMarker">
     <Option type="Map">
      <Option name="chr" type="QString" value="1"/>
      <Option name="color" type="QString" value="255,255,255,255"/>
      <Option name="font" type="QString" value="Arial"/>
      <Option name="font_style" type="QString" value="Bold"/>
      <Option name="joinstyle" type="QString" value="miter"/>
      <Option name="offset" type="QString" value="0,-0.32000000000000006"/>
      <Option name="outline_color" type="QString" value="255,255,255,255"/>
      <Option name="outline_width" type="QString" value="0"/>
      <Option name="size" type="QString" value="3.2"/>
     </Option>
     <data_defined_properties>
      <Option type="Map">
       <Option name="properties" type="Map">
        <Option name="char" type="Map">
         <Option name="active" type="bool" value="true"/>
         <Option name="expression" type="QString" value="to_string(&quot;stop&quot;)"/>
         <Option name="type" type="int" value="3"/>
        </Option>
       </Option>
       <Option name="type" type="QString" value="collection"/>
      </Option>
     </data_defined_properties>
    </layer>
   </symbol>
   <symbol name="2" type="marker">
    <layer class="SimpleMarker">
     <Option type="Map">
      <Option name="color" type="QString" value="93,106,117,255"/>
      <Option name="joinstyle" type="QString" value="bevel"/>
      <Option name="name" type="QString" value="diamond"/>
      <Option name="outline_color" type="QString" value="255,255,255,255"/>
      <Option name="outline_style" type="QString" value="solid"/>
      <Option name="outline_width" type="QString" value="0.4"/>
      <Option name="size" type="QString" value="7"/>
     </Option>
    </layer>
    <layer class="FontMarker">
     <Option type="Map">
      <Option name="chr" type="QString" value="1"/>
      <Option name="color" type="QString" value="255,255,255,255"/>
      <Option name="font" type="QString" value="Arial"/>
      <Option name="font_style" type="QString" value="Bold"/>
      <Option name="joinstyle" type="QString" value="miter"/>
      <Option name="offset" type="QString" value="0,-0.32000000000000006"/>
      <Option name="outline_color" type="QString" value="255,255,255,255"/>
      <Option name="outline_width" type="QString" value="0"/>
      <Option name="size" type="QString" value="3.2"/>
     </Option>
     <data_defined_properties>
      <Option type="Map">
       <Option name="properties" type="Map">
        <Option name="char" type="Map">
         <Option name="active" type="bool" value="true"/>
         <Option name="expression" type="QString" value="to_string(&quot;stop&quot;)"/>
         <Option name="type" type="int" value="3"/>
        </Option>
       </Option>
       <Option name="type" type="QString" value="collection"/>
      </Option>
     </data_defined_properties>
    </layer>
   </symbol>
   <symbol name="3" type="marker">
    <layer class="SimpleMarker">
     <Option type="Map">
      <Option name="color" type="QString" value="213,94,0,255"/>
      <Option name="joinstyle" type="QString" value="bevel"/>
      <Option name="name" type="QString" value="circle"/>
      <Option name="outline_color" type="QString" value="255,255,255,255"/>
      <Option name="outline_style" type="QString" value="solid"/>
      <Option name="outline_width" type="QString" value="0.4"/>
      <Option name="size" type="QString" value="3"/>
     </Option>
    </layer>
   </symbol>
  </symbols>
 </renderer-v2>
 <labeling type="simple">
  <settings calloutType="simple">
   <text-style fieldName="&quot;site&quot;" fontFamily="Arial" fontSize="8.5" fontSizeUnit="Point" fontWeight="75" isExpression="1" textColor="34,40,46,255" textOpacity="1">
    <families>
     <family name="Arial"/>
     <family name="Liberation Sans"/>
     <family name="Helvetica"/>
     <family name="Nimbus Sans"/>
    </families>
    <text-buffer bufferBlendMode="0" bufferColor="255,255,255,255" bufferDraw="1" bufferJoinStyle="128" bufferNoFill="1" bufferOpacity="1" bufferSize="0.8" bufferSizeUnits="MM"/>
   </text-style>
   <placement centroidInside="0" centroidWhole="0" dist="3.4" distUnits="MM" fitInPolygonOnly="0" geometryGenerator="" geometryGeneratorEnabled="0" geometryGeneratorType="PointGeometry" layerType="UnknownGeometry" lineAnchorClipping="0" lineAnchorPercent="0.5" lineAnchorType="0" maxCurvedCharAngleIn="25" maxCurvedCharAngleOut="-25" offsetType="0" offsetUnits="MM" overrunDistance="0" overrunDistanceUnit="MM" placement="0" placementFlags="10" polygonPlacementFlags="2" predefinedPositionOrder="TR,TL,BR,BL,R,L,TSR,BSR" preserveRotation="1" priority="10" quadOffset="4" repeatDistance="0" repeatDistanceUnits="MM" rotationAngle="0" rotationUnit="AngleDegrees" xOffset="0" yOffset="0"/>
   <rendering displayAll="0" drawLabels="1" fontLimitPixelSize="0" fontMaxPixelSize="10000" fontMinPixelSize="0" labelPerPart="0" limitNumLabels="0" maxNumLabels="2000" mergeLines="0" minFeatureSize="0" obstacle="1" obstacleFactor="1" obstacleType="1" scaleMax="0" scaleMin="0" scaleVisibility="0" unplacedVisibility="0" upsidedownLabels="0" zIndex="0"/>
   <dd_properties>
    <Option type="Map">
     <Option name="properties" type="Map">
      <Option name="Show" type="Map">
       <Option name="active" type="bool" value="true"/>
       <Option name="expression" type="QString" value="coalesce(@map_id, '') &lt;&gt; 'case map'"/>
       <Option name="type" type="int" value="3"/>
      </Option>
     </Option>
     <Option name="type" type="QString" value="collection"/>
    </Option>
   </dd_properties>
  </settings>
 </labeling>
 <fieldConfiguration>
  <field name="site">
   <editWidget type="TextEdit"/>
  </field>
  <field name="address">
   <editWidget type="TextEdit"/>
  </field>
  <field name="status">
   <editWidget type="ValueMap">
    <config>
     <Option type="Map">
      <Option name="map" type="List">
       <Option type="Map">
        <Option name="Planned" type="QString" value="planned"/>
       </Option>
       <Option type="Map">
        <Option name="Installed" type="QString" value="installed"/>
       </Option>
       <Option type="Map">
        <Option name="Not accessible" type="QString" value="not accessible"/>
       </Option>
      </Option>
     </Option>
    </config>
   </editWidget>
  </field>
  <field name="serial">
   <editWidget type="TextEdit"/>
  </field>
  <field name="file">
   <editWidget type="TextEdit"/>
  </field>
  <field name="fitted_on">
   <editWidget type="DateTime">
    <config>
     <Option type="Map">
      <Option name="allow_null" type="bool" value="true"/>
      <Option name="calendar_popup" type="bool" value="true"/>
      <Option name="display_format" type="QString" value="yyyy-MM-dd HH:mm"/>
      <Option name="field_format" type="QString" value="yyyy-MM-dd HH:mm"/>
      <Option name="field_iso_format" type="bool" value="false"/>
     </Option>
    </config>
   </editWidget>
  </field>
  <field name="removed_on">
   <editWidget type="DateTime">
    <config>
     <Option type="Map">
      <Option name="allow_null" type="bool" value="true"/>
      <Option name="calendar_popup" type="bool" value="true"/>
      <Option name="display_format" type="QString" value="yyyy-MM-dd HH:mm"/>
      <Option name="field_format" type="QString" value="yyyy-MM-dd HH:mm"/>
      <Option name="field_iso_format" type="bool" value="false"/>
     </Option>
    </config>
   </editWidget>
  </field>
  <field name="sensor_height">
   <editWidget type="TextEdit"/>
  </field>
  <field name="level">
   <editWidget type="TextEdit"/>
  </field>
  <field name="zero_check">
   <editWidget type="TextEdit"/>
  </field>
  <field name="clock_fast">
   <editWidget type="TextEdit"/>
  </field>
  <field name="moved_to">
   <editWidget type="TextEdit"/>
  </field>
  <field name="notes">
   <editWidget type="TextEdit">
    <config>
     <Option type="Map">
      <Option name="IsMultiline" type="bool" value="true"/>
      <Option name="UseHtml" type="bool" value="false"/>
     </Option>
    </config>
   </editWidget>
  </field>
  <field name="pressure">
   <editWidget type="TextEdit"/>
  </field>
  <field name="sensor">
   <editWidget type="TextEdit"/>
  </field>
  <field name="node">
   <editWidget type="TextEdit"/>
  </field>
 </fieldConfiguration>
 <aliases>
  <alias field="site" name="Site"/>
  <alias field="address" name="Address"/>
  <alias field="status" name="Status"/>
  <alias field="serial" name="Serial number"/>
  <alias field="file" name="File name, if not the serial number"/>
  <alias field="fitted_on" name="Date and time fitted"/>
  <alias field="removed_on" name="Date and time removed"/>
  <alias field="sensor_height" name="Sensor above ground ({length})"/>
  <alias field="level" name="Or its surveyed level ({length})"/>
  <alias field="zero_check" name="Zero check, open to air ({pressure})"/>
  <alias field="clock_fast" name="Logger's clock fast by (minutes)"/>
  <alias field="moved_to" name="Installed instead at (hydrant id)"/>
  <alias field="notes" name="Notes"/>
  <alias field="pressure" name="Pressure to expect"/>
  <alias field="sensor" name="Sensor range"/>
  <alias field="node" name="Model junction"/>
 </aliases>
 <editform tolerant="1"/>
 <featformsuppress>0</featformsuppress>
 <editorlayout>tablayout</editorlayout>
 <attributeEditorForm>
  <attributeEditorField name="site" showLabel="1"/>
  <attributeEditorField name="address" showLabel="1"/>
  <attributeEditorField name="status" showLabel="1"/>
  <attributeEditorField name="serial" showLabel="1"/>
  <attributeEditorField name="file" showLabel="1"/>
  <attributeEditorField name="fitted_on" showLabel="1"/>
  <attributeEditorField name="removed_on" showLabel="1"/>
  <attributeEditorField name="sensor_height" showLabel="1"/>
  <attributeEditorField name="level" showLabel="1"/>
  <attributeEditorField name="zero_check" showLabel="1"/>
  <attributeEditorField name="clock_fast" showLabel="1"/>
  <attributeEditorField name="moved_to" showLabel="1"/>
  <attributeEditorField name="notes" showLabel="1"/>
  <attributeEditorField name="pressure" showLabel="1"/>
  <attributeEditorField name="sensor" showLabel="1"/>
  <attributeEditorField name="node" showLabel="1"/>
 </attributeEditorForm>
 <editable>
  <field editable="0" name="site"/>
  <field editable="0" name="address"/>
  <field editable="0" name="pressure"/>
  <field editable="0" name="sensor"/>
  <field editable="0" name="node"/>
 </editable>
 <previewExpression>"stop" || ' ' || "site"</previewExpression>
 <layerGeometryType>0</layerGeometryType>
</qgis>
